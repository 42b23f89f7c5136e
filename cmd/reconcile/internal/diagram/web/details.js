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
};

function showOverview(panel, packages) {
  const tally = (noun, match) => {
    const n = packages.filter(match).length;
    return n > 0 && [html("dt", {}, noun), html("dd", {}, n.toLocaleString("en"))];
  };
  const keys = [
    ["/", "find a package"],
    ["← ↑ → ↓", "move in the diagram"],
    ["Enter", "select"],
    ["Esc", "clear the selection"],
  ];
  panel.replaceChildren(
    html("h3", {}, count(packages.length, "package")),
    html("p", { class: "faint" }, "Select one to see what it depends on, and what depends on it."),
    html(
      "dl",
      {},
      tally("in the install set", (p) => p.status === "selected"),
      tally("bridges", (p) => p.type === "bridge"),
      tally("patches", (p) => p.type === "patch"),
      ...["provided", "waiting", "missing", "skipped", "unselected"].map((status) => tally(status, (p) => p.status === status)),
    ),
    html("dl", { class: "keys" }, ...keys.map(([key, does]) => [html("dt", {}, html("kbd", {}, key)), html("dd", {}, does)])),
  );
}

function showSelection(panel, selection) {
  const p = selection.package;
  const fact = (name, value) => value && [html("dt", {}, name), html("dd", {}, clean(value))];
  panel.replaceChildren(
    html("h3", {}, clean(p.key)),
    html("p", { class: "faint" }, `${STATUS_WORDS[p.status]}: ${clean(p.reason)}.`),
    html(
      "dl",
      {},
      fact("name", p.name),
      fact("type", p.format && `${p.format}, ${p.type}`),
      fact("version", p.version),
      fact("file", p.file),
      fact("state", p.state && describeState(p.state)),
    ),
    relatives("need", "Depends on", p, selection.needs, NEEDS),
    relatives("dependent", "Needed by", p, selection.dependents, DEPENDENTS),
  );
  panel.scrollTop = 0;
}

function describeState({ state, revision, next, protected: guarded }) {
  return [state, revision && `revision ${revision}`, guarded && "protected", next && `a newer version is ${next}`].filter(Boolean).join(", ");
}

// relatives lists what a walk from p found, nearest first.
function relatives(side, title, p, found, way) {
  const entries = [...found];
  const list = html("ul", {});
  const more = html("button", { type: "button" });
  const entry = ([other, edge]) => {
    const near = edge.from === other ? edge.to : edge.from;
    const note = near === p ? describeEdge(edge, way) : `through ${near.key}`;
    const text = html("span", {}, clean(other.key), note && html("small", {}, clean(note)));
    return html("li", {}, html("a", { href: addressOf(other) }, icon(other), text));
  };
  const grow = (n) => {
    const added = entries.splice(0, n).map(entry);
    list.append(...added);
    more.textContent = `Show more (${entries.length.toLocaleString("en")} left)`;
    more.hidden = entries.length === 0;
    return added[0];
  };
  grow(FIRST_ENTRIES);
  more.addEventListener("click", () => grow(MORE_ENTRIES).firstChild.focus());
  const heading = html("h4", {}, title, " ", html("small", {}, found.size > 0 ? found.size.toLocaleString("en") : "nothing"));
  return html("section", { class: side }, heading, list, more);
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

