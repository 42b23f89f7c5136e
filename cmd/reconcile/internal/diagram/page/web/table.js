// The table of packages, gravest first, and its filter.

// The table grows by this many rows, so that its cost does not follow the repository's size.
const ROWS_AT_A_TIME = 100;

class PackageTable {
  #hasHealth;
  #rows = []; // {package, text}, where text is what the filter searches
  #tally = [];
  #condition = null;
  #limit = ROWS_AT_A_TIME;
  #selected;

  constructor(hasHealth) {
    this.#hasHealth = hasHealth;
    byId("filter").addEventListener("input", () => this.#refilter());
    byId("conditions").addEventListener("click", (event) => this.#toggle(event.target.closest("button")));
    byId("more-rows").addEventListener("click", () => this.#grow());
    byId("rows").addEventListener("click", (event) => {
      if (event.target.closest("a")) byId("explorer").scrollIntoView({ block: "nearest" });
    });
  }

  // load replaces the packages, and keeps the filter.
  load(packages) {
    this.#rows = gravestFirst(packages).map((p) => ({ package: p, text: this.#searchedText(p) }));
    this.#tally = tallyConditions(packages);
    this.#draw();
  }

  select(p) {
    this.#selected = p;
    this.#draw();
  }

  #searchedText(p) {
    const health = p.findings.length > 0 ? conditionsOf(p).map(wordFor) : [this.#standing(p)];
    return [p.key, p.name, p.file, p.type, versionOf(p), ...health, ...notesOf(p)].join("\n").toLowerCase();
  }

  #toggle(button) {
    if (!button) return;
    this.#condition = button.value === this.#condition ? null : button.value;
    this.#refilter();
  }

  #refilter() {
    this.#limit = ROWS_AT_A_TIME;
    this.#draw();
    byId("rows").scrollTop = 0;
  }

  #grow() {
    const firstAdded = this.#limit;
    this.#limit += ROWS_AT_A_TIME;
    this.#draw();
    byId("rows").querySelectorAll("a")[firstAdded].focus();
  }

  #matching() {
    const words = byId("filter").value.toLowerCase().split(/\s+/);
    const inCondition = (p) => !this.#condition || conditionsOf(p).includes(this.#condition);
    return this.#rows.filter((row) => inCondition(row.package) && words.every((word) => row.text.includes(word)));
  }

  #draw() {
    const matching = this.#matching();
    const shown = matching.slice(0, this.#limit).map((row) => this.#row(row.package));
    const left = matching.length - shown.length;
    const titles = ["Package", this.#hasHealth ? "Health" : "Status", "Version", "Note"];
    const head = html("thead", {}, html("tr", {}, titles.map((title) => html("th", { scope: "col" }, title))));
    morphChildren(byId("rows").firstChild, [head, html("tbody", {}, shown)]);
    morphChildren(byId("conditions"), this.#buttons());
    setText(byId("matched"), `${numeral(matching.length)} of ${count(this.#rows.length, "package")}`);
    byId("more-rows").textContent = `Show more (${numeral(left)} left)`;
    byId("more-rows").hidden = left === 0;
  }

  // The chosen condition keeps its button when its last package recovers, or it could not be undone.
  #buttons() {
    const button = ([condition, n]) => {
      const attributes = { id: `only-${condition}`, type: "button", value: condition, "aria-pressed": condition === this.#condition };
      return html("button", attributes, badge(condition), numeral(n));
    };
    return this.#tally.filter(([condition, n]) => n > 0 || condition === this.#condition).map(button);
  }

  #row(p) {
    const health = p.findings.length > 0 ? conditionsOf(p).map(badge) : html("span", { class: "faint" }, this.#standing(p));
    return html(
      "tr",
      { id: `row-${p.key}`, "aria-current": p === this.#selected },
      html("th", { scope: "row" }, html("a", { href: addressOf(p) }, icon(p), html("span", {}, clean(p.key)))),
      html("td", { class: "health" }, health),
      html("td", { class: "version" }, clean(versionOf(p))),
      html("td", { class: "note faint" }, notesOf(p).map((note) => html("p", {}, shorten(note, 300)))),
    );
  }

  // standing is the word for a package that has no condition.
  #standing(p) {
    if (isInstalled(p)) return "installed";
    if (p.status === "selected") return this.#hasHealth ? "not installed" : "in the install set";
    return p.status === "waiting" ? "lacks a dependency" : p.status;
  }
}

// versionOf shows both versions where the installed one is not the commit's.
function versionOf(p) {
  const installed = isInstalled(p) && p.state.version;
  const differs = installed && p.version && installed !== p.version;
  return differs ? `${installed} → ${p.version}` : p.version || installed || "";
}

function notesOf(p) {
  if (p.findings.length > 0) return p.findings.map((finding) => finding.why);
  if (p.status !== "selected") return [p.reason];
  return [[p.file, p.state?.protected && "protected"].filter(Boolean).join(", ")];
}

