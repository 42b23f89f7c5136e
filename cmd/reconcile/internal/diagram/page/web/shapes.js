// How packages and edges look. Outside text enters the document only as text
// nodes and attribute values, never as markup.

const byId = (id) => document.getElementById(id);

function html(tag, attributes, ...children) {
  return fill(document.createElement(tag), attributes, children);
}

function svg(tag, attributes, ...children) {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

// fill passes over children that are false, undefined or empty.
function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  for (const child of children.flat()) if (child) element.append(child);
  return element;
}

// setText leaves a text that is the same alone, or a screen reader would say it again.
function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

// clean spells out control codes, which could hide or reorder text.
function clean(text) {
  const spell = (code) => "\\u" + code.charCodeAt(0).toString(16).padStart(4, "0");
  return text.replace(/[\p{Cc}\p{Bidi_Control}\u2028\u2029]/gu, spell);
}

function numeral(n) {
  return n.toLocaleString("en");
}

function count(n, noun) {
  return `${numeral(n)} ${noun}${n === 1 ? "" : "s"}`;
}

// shorten cuts from the middle, because keys often differ only at their end.
function shorten(text, most = 36) {
  const letters = [...clean(text)];
  if (letters.length > most) letters.splice(most / 2, letters.length - most + 1, "…");
  return letters.join("");
}

// caption says in words what a package's shape and outline say.
function caption(p) {
  const plain = p.status === "selected" || p.status === "unread";
  return [p.type !== "regular" && p.type, !plain && p.status, p.version].filter(Boolean).join(" · ");
}

// outline returns the path data of a type's shape, centred on 0,0.
function outline(type, width, height) {
  const [x, y] = [width / 2, height / 2];
  const cut = height / 3.5;
  if (type === "bridge") return `M${-x},0 L${cut - x},${-y} H${x - cut} L${x},0 L${x - cut},${y} H${cut - x} Z`;
  if (type === "patch") return `M${-x},${-y} H${x - cut} L${x},${cut - y} V${y} H${-x} Z M${x - cut},${-y} V${cut - y} H${x}`;
  const r = type === "automation" ? y : height / 8;
  const corner = (dx, dy) => `a${r},${r} 0 0 1 ${dx * r},${dy * r}`;
  return `M${r - x},${-y} H${x - r} ${corner(1, 1)} V${y - r} ${corner(-1, 1)} H${r - x} ${corner(-1, -1)} V${r - y} ${corner(1, -1)} Z`;
}

// shape draws a package's type as its shape, and its status as its outline.
function shape({ type, status }, width, height) {
  const inner = status === "provided" && svg("path", { class: "inner", d: outline(type, width - 6, height - 6) });
  return svg("g", { class: `shape ${type} ${status}` }, svg("path", { d: outline(type, width, height) }), inner);
}

function icon(p) {
  return svg("svg", { class: "icon", viewBox: "-15 -10 30 20", "aria-hidden": true }, shape(p, 27, 17));
}

// arrowheads are one marker for each colour that an edge can have.
function arrowheads() {
  const marker = (name) =>
    svg(
      "marker",
      { id: `arrow-${name}`, markerUnits: "userSpaceOnUse", markerWidth: 10, markerHeight: 10, refX: 9, refY: 5, orient: "auto-start-reverse" },
      svg("path", { d: "M0,0.5 L10,5 L0,9.5 Z" }),
    );
  return svg("defs", {}, ["plain", "patch", "cycle", "need", "dependent"].map(marker));
}

function shapeLegend() {
  const box = (type, status) => icon({ type, status });
  const line = (kind) =>
    svg("svg", { class: "icon", viewBox: "0 0 30 20", "aria-hidden": true }, svg("path", { class: `edge ${kind}`, d: kind === "backward" ? "M1,10 H29" : "M29,10 H1" }));
  const entries = [
    [box("regular", "selected"), "package"],
    [box("bridge", "selected"), "bridge"],
    [box("patch", "selected"), "patch"],
    [box("automation", "selected"), "automation"],
    [box("regular", "provided"), "provided"],
    [box("regular", "waiting"), "waiting"],
    [box("regular", "missing"), "missing"],
    [box("regular", "skipped"), "left out"],
    [box("regular", "absent"), "absent from the commit"],
    [line("dependsOn"), "depends on"],
    [line("patches"), "patch chain"],
    [line("follows"), "implied order"],
    [line("backward"), "closes a cycle"],
    [html("b", {}, "+2"), "neighbours not drawn"],
  ];
  return html("ul", { "aria-label": "Legend of shapes" }, entries.map((entry) => html("li", {}, entry)));
}

