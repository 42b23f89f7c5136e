// The drawing: what is highlighted in it, and moving about in it.

// The fonts of .key and .caption.
const FONTS = { key: "600 13px", caption: "11px", condition: "600 11px" };

class Diagram {
  #svg;
  #viewport;
  #hasHealth;
  #layout;
  #nodes = new Map(); // package → element
  #edges = new Map(); // edge → element
  #flows; // the layer of moving dots
  #choose;

  // choose is called with the package that the user picks.
  constructor(element, viewport, hasHealth, choose) {
    this.#svg = element;
    this.#viewport = viewport;
    this.#hasHealth = hasHealth;
    this.#choose = choose;
  }

  // draw replaces the drawing. The edges are between those packages.
  draw(packages, edges) {
    const widths = this.#measure(packages);
    const shown = new Set(packages);
    this.#layout = layOut(packages, edges, (p) => widths.get(p), this.#viewport.room);
    this.#nodes = new Map([...this.#layout.boxes].map(([p, box]) => [p, this.#drawNode(p, box, shown)]));
    this.#edges = new Map(edges.map((edge) => [edge, this.#drawEdge(edge)]));
    this.#flows = svg("g", { "aria-hidden": true });
    const lines = svg("g", { "aria-hidden": true }, [...this.#edges.values()]);
    this.#svg.replaceChildren(arrowheads(), ...this.#nodes.values(), lines, this.#flows);
    this.#viewport.show(this.#layout);
    this.#makeTabStop(this.#first());
  }

  // highlight shows a selection, or with none the plain diagram.
  highlight(selection) {
    this.#svg.classList.toggle("selecting", Boolean(selection));
    const within = (side, p) => Boolean(selection) && (p === selection.package || selection[side].has(p));
    for (const [p, node] of this.#nodes) {
      const chosen = p === selection?.package;
      node.setAttribute("aria-pressed", chosen);
      node.classList.toggle("need", !chosen && within("needs", p));
      node.classList.toggle("dependent", !chosen && within("dependents", p));
    }
    this.#flows.replaceChildren();
    for (const [edge, line] of this.#edges) {
      const side = within("needs", edge.from) ? "need" : within("dependents", edge.to) ? "dependent" : "";
      line.classList.toggle("need", side === "need");
      line.classList.toggle("dependent", side === "dependent");
      if (side) {
        const { d, backward } = this.#layout.paths.get(edge);
        line.parentNode.append(line); // above the faded ones
        this.#flows.append(svg("path", { class: `flow ${side} ${backward ? "backward" : ""}`, d }));
      }
    }
    if (selection) this.#makeTabStop(selection.package);
  }

  // reveal brings a package that is drawn into view, or with none the first.
  reveal(p = this.#first()) {
    this.#viewport.reveal(this.#nodes.get(p));
  }

  // focus moves the keyboard's focus to a package that is drawn.
  focus(p) {
    this.#makeTabStop(p);
    this.reveal(p);
    this.#nodes.get(p).focus();
  }

  keyInFocus() {
    return [...this.#nodes].find(([, node]) => node === document.activeElement)?.[0].key;
  }

  // restoreFocus gives the focus back to a package, if it is still drawn, and scrolls nothing.
  restoreFocus(p) {
    if (!this.#nodes.has(p)) return;
    this.#makeTabStop(p);
    this.#nodes.get(p).focus({ preventScroll: true });
  }

  #first() {
    return this.#nodes.keys().next().value;
  }

  // measure maps each package to the width that its box needs. There is room for the
  // word of any condition, so that a change of health moves nothing.
  #measure(packages) {
    const pen = html("canvas", {}).getContext("2d");
    const family = getComputedStyle(this.#svg).fontFamily;
    const width = (text, font) => {
      pen.font = `${font} ${family}`;
      return pen.measureText(shorten(text)).width;
    };
    const words = this.#hasHealth ? [...CONDITIONS.keys()].map(wordFor) : [];
    const least = Math.max(48, ...words.map((word) => width(word, FONTS.condition) - 16));
    return new Map(packages.map((p) => [p, 32 + Math.max(least, width(p.key, FONTS.key), width(caption(p), FONTS.caption))]));
  }

  // A package in some condition has the gravest for its caption, and a sign for each.
  #drawNode(p, { x, y, width, height }, shown) {
    const conditions = conditionsOf(p);
    const [gravest] = conditions;
    const words = gravest ? wordFor(gravest) : caption(p);
    const unseen = p.needs.filter((e) => !shown.has(e.to)).length + p.dependents.filter((e) => !shown.has(e.from)).length;
    const parts = [p.key, ...conditions.map(wordFor), caption(p), unseen && `${count(unseen, "neighbour")} not drawn`];
    const label = clean(parts.filter(Boolean).join(", "));
    const classes = `node ${p.status} ${gravest ? `unwell ${gravest}` : ""}`;
    const node = svg(
      "g",
      { class: classes, transform: `translate(${x},${y})`, role: "button", tabindex: -1, "aria-label": label },
      svg("title", {}, label),
      svg("path", { class: "halo", d: outline(p.type, width, height) }),
      shape(p, width, height),
      svg("text", { class: "key", y: words ? -2 : 4.5 }, shorten(p.key)),
      words && svg("text", { class: "caption", y: 13 }, shorten(words)),
      conditions.map((condition, i) => sign(condition, 6 - width / 2 + 22 * i, -height / 2)),
      unseen && svg("text", { class: "unseen", x: width / 2 - 4, y: height / 2 + 5 }, `+${unseen}`),
    );
    node.addEventListener("click", () => this.#choose(p));
    node.addEventListener("keydown", (event) => this.#onKey(event, p));
    return node;
  }

  #drawEdge(edge) {
    const { d, backward } = this.#layout.paths.get(edge);
    return svg("path", { class: `edge ${edge.kind} ${backward ? "backward" : ""}`, d });
  }

  // The diagram is one stop for the Tab key; the arrow keys move within it.
  #makeTabStop(stop) {
    for (const [p, node] of this.#nodes) node.setAttribute("tabindex", p === stop ? 0 : -1);
  }

  #onKey(event, p) {
    const heading = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] }[event.key];
    if (event.altKey || event.ctrlKey || event.metaKey) return;
    if (heading) this.focus(this.#nextTo(p, heading));
    else if (event.key === "Enter" || event.key === " ") this.#choose(p);
    else return;
    event.preventDefault();
  }

  // nextTo finds the nearest package that lies towards [dx, dy], or else p. It moves
  // within a layer or to the next, so that every package can be reached.
  #nextTo(p, [dx, dy]) {
    const from = this.#layout.boxes.get(p);
    const { downward } = this.#layout;
    const withinLayer = downward === (dx !== 0);
    let best = { package: p, ahead: Infinity };
    for (const [other, { x, y }] of this.#layout.boxes) {
      const ahead = (x - from.x) * dx + (y - from.y) * dy;
      const aside = Math.abs((x - from.x) * dy + (y - from.y) * dx);
      if (ahead <= 0 || (withinLayer && aside > 0)) continue;
      if (ahead < best.ahead || (ahead === best.ahead && aside < best.aside)) best = { package: other, ahead, aside };
    }
    return best.package;
  }
}

