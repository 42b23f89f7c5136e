// The panel beside the diagram: the selected package, and both of its lists.

// A list starts short, so that both are in view, and grows on request.
const FIRST_ENTRIES = 8;
const MORE_ENTRIES = 100;

const STATUS_WORDS = {
  selected: "In the install set",
  waiting: "Not installed yet",
  unselected: "Not installed",
  skipped: "Not installed",
  provided: "Provided",
  missing: "Missing",
  absent: "Absent",
  unread: "Not read yet",
};

class Panel {
  #element;
  #selection;
  #lengths; // how many entries each list shows

  constructor(element) {
    this.#element = element;
    element.addEventListener("click", (event) => this.#grow(event.target.closest("button")?.value));
  }

  // show describes a selection, or with none all the packages. For the same package
  // as before, it keeps the scroll and the length of the lists.
  show(selection, packages) {
    const samePackage = this.#lengths && selection?.package.key === this.#selection?.package.key;
    this.#selection = selection;
    if (!samePackage) {
      this.#lengths = { need: FIRST_ENTRIES, dependent: FIRST_ENTRIES };
      this.#element.replaceChildren();
      this.#element.scrollTop = 0;
    }
    morphChildren(this.#element, selection ? this.#describe() : overview(packages));
  }

  #grow(side) {
    if (!side) return;
    const firstAdded = this.#lengths[side];
    this.#lengths[side] += MORE_ENTRIES;
    this.show(this.#selection);
    this.#element.querySelectorAll(`.${side} a`)[firstAdded].focus();
  }

  #describe() {
    const { package: p, needs, dependents } = this.#selection;
    const finding = ({ condition, why }) => html("li", {}, badge(condition), html("p", {}, clean(why)));
    return [
      html("h3", {}, clean(p.key)),
      html("ul", { class: "findings" }, p.findings.map(finding)),
      html("p", { class: "faint" }, `${STATUS_WORDS[p.status]}: ${clean(p.reason)}.`),
      facts([
        ["name", p.name],
        ["type", p.format && `${p.format}, ${p.type}`],
        ["version", versionOf(p)],
        ["file", p.file],
        ["state", p.state && describeState(p.state)],
      ]),
      this.#relatives("need", "Depends on", needs, NEEDS),
      this.#relatives("dependent", "Needed by", dependents, DEPENDENTS),
    ];
  }

  // relatives lists what a walk from the selected package found, nearest first.
  #relatives(side, title, found, way) {
    const entry = ([other, edge]) => {
      const near = edge.from === other ? edge.to : edge.from;
      const note = near === this.#selection.package ? describeEdge(edge, way) : `through ${near.key}`;
      const text = html("span", {}, clean(other.key), note && html("small", {}, clean(note)));
      const signs = conditionsOf(other).map((condition) => html("i", { role: "img", "aria-label": wordFor(condition) }, signIcon(condition)));
      return html("li", {}, html("a", { href: addressOf(other) }, icon(other), text, signs));
    };
    const entries = [...found].slice(0, this.#lengths[side]).map(entry);
    const left = found.size - entries.length;
    const heading = html("h4", {}, title, " ", html("small", {}, found.size > 0 ? numeral(found.size) : "nothing"));
    const more = left > 0 && html("button", { type: "button", value: side }, `Show more (${numeral(left)} left)`);
    return html("section", { class: side }, heading, html("ul", {}, entries), more);
  }
}

// facts lists the pairs of [name, text] that have a text.
function facts(pairs) {
  const present = pairs.filter(([, text]) => text);
  return html("dl", {}, ...present.map(([name, text]) => [html("dt", {}, name), html("dd", {}, clean(text))]));
}

function overview(packages) {
  const tally = (noun, match) => [noun, packages.filter(match).length];
  const tallies = [
    ...tallyConditions(packages).map(([condition, n]) => [wordFor(condition), n]),
    tally("in the install set", (p) => p.status === "selected"),
    tally("bridges", (p) => p.type === "bridge"),
    tally("patches", (p) => p.type === "patch"),
    ...["provided", "waiting", "missing", "skipped", "unselected", "absent"].map((status) => tally(status, (p) => p.status === status)),
  ];
  const keys = [
    ["/", "find a package"],
    ["← ↑ → ↓", "move in the diagram"],
    ["Enter", "select"],
    ["Esc", "clear the selection"],
  ];
  return [
    html("h3", {}, count(packages.length, "package")),
    html("p", { class: "faint" }, "Select one to see what it depends on, and what depends on it."),
    facts(tallies.map(([noun, n]) => [noun, n > 0 && numeral(n)])),
    html("dl", { class: "keys" }, ...keys.map(([key, does]) => [html("dt", {}, html("kbd", {}, key)), html("dd", {}, does)])),
  ];
}

function describeEdge({ kind, note }, way) {
  const [need, dependent] = { patches: ["its base", "patches it"], runsAfter: ["runs before it", "runs after it"] }[kind] ?? [];
  return [way === NEEDS ? need : dependent, note].filter(Boolean).join(", ");
}

// The selection is kept in the address, so that it can be shared and Back works.
function addressOf(p) {
  return "#" + new URLSearchParams({ package: p?.key ?? "" });
}

// keyInAddress is "" for no selection, and null if the address does not say.
function keyInAddress() {
  return new URLSearchParams(location.hash.slice(1)).get("package");
}

