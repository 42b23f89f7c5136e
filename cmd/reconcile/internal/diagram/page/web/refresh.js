// Keeps the daemon's page up to date, by asking for it again and taking what differs.

// In milliseconds. A page that is slow to make is asked for less often, so that an
// open tab takes at most about a tenth of the daemon's time.
const REFRESH = { every: 3000, atLeastEvery: 30000, restFactor: 10, timeout: 15000 };

class Refresher {
  #onData;
  #data = byId("data").textContent;
  #title = document.title;
  #tag = null; // the ETag of what is shown
  #answeredAt = new Date();
  #clockAhead = 0; // how far the daemon's clock is ahead of ours
  #timer;
  #asking = false;

  // onData is called with the data of the diagram and the table, when that changes.
  constructor(onData) {
    this.#onData = onData;
  }

  // start begins to refresh. A tab that nobody can see asks for nothing.
  start() {
    document.addEventListener("visibilitychange", () => this.#refresh());
    this.#rest(0);
    this.#countDown();
    setInterval(() => this.#countDown(), 1000);
  }

  #rest(took) {
    const wait = Math.min(REFRESH.atLeastEvery, Math.max(REFRESH.every, took * REFRESH.restFactor));
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.#refresh(), wait);
  }

  async #refresh() {
    if (document.hidden || this.#asking) return;
    this.#asking = true;
    const began = performance.now();
    const reply = await askForPage(this.#tag);
    const trouble = troubleWith(reply);
    this.#asking = false;
    this.#rest(trouble ? 0 : performance.now() - began);
    if (!trouble) this.#accept(reply);
    this.#tell(trouble);
    this.#countDown();
  }

  #accept(reply) {
    this.#answeredAt = new Date();
    this.#clockAhead = Date.parse(reply.getResponseHeader("Date")) - Date.now() || 0;
    if (reply.status === 304) return;
    const fresh = reply.response;
    const upgraded = fresh.getElementById("script").textContent !== byId("script").textContent;
    if (upgraded) return location.reload();

    const data = fresh.getElementById("data").textContent;
    this.#tag = reply.getResponseHeader("ETag");
    this.#title = fresh.title;
    morph(byId("page"), fresh.getElementById("page"));
    if (data !== this.#data) this.#onData(JSON.parse(data));
    this.#data = data;
  }

  #tell(trouble) {
    const since = this.#answeredAt.toISOString().slice(0, 19).replace("T", " ");
    setText(byId("offline"), trouble && `${trouble} This is how things stood at ${since} UTC. The page keeps trying.`);
    byId("offline").hidden = !trouble;
    document.title = trouble ? `no answer · ${this.#title}` : this.#title;
  }

  #countDown() {
    const retry = document.querySelector("#retry time");
    if (!retry) return;
    const seconds = Math.round((Date.parse(retry.dateTime) - Date.now() - this.#clockAhead) / 1000);
    const left = seconds < 60 ? `${seconds} s` : `${Math.floor(seconds / 60)} min ${seconds % 60} s`;
    setText(byId("countdown"), seconds > 0 ? `, in ${left}` : ", and is due");
  }
}

// askForPage gives the finished request, however it went. Unlike fetch, it has the
// browser parse the page, so that no script here turns text into markup.
function askForPage(tag) {
  return new Promise((resolve) => {
    const request = new XMLHttpRequest();
    request.open("GET", location.href);
    request.responseType = "document";
    request.timeout = REFRESH.timeout;
    if (tag) request.setRequestHeader("If-None-Match", tag);
    request.addEventListener("loadend", () => resolve(request));
    request.send();
  });
}

// troubleWith says why a reply is not the daemon's page, or gives "".
function troubleWith(reply) {
  const { status } = reply;
  if (status === 0) return "The daemon does not answer.";
  if (status === 304) return ""; // To read its response would parse the empty body as XML.
  if (status !== 200) return `The daemon does not answer with its page, but with the error ${status}; reload to read it.`;
  const isOurs = ["page", "data", "script"].every((id) => reply.response?.getElementById(id));
  return isOurs ? "" : "Something other than the daemon answers; reload to see it.";
}

