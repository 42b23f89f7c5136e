// The drawing: what is highlighted in it, and moving about in it.

const ZOOM = { least: 0.1, readable: 0.78, most: 2, step: 1.25 };

class Diagram {
  #canvas;
  #svg;
  #layout;
  #scale = 1;
  #nodes = new Map(); // package → element
  #edges = new Map(); // edge → element
  #flows; // the layer of moving dots
  #choose;

  // choose is called with the package that the user picks, or with none for a
  // click on the background.
  constructor(canvas, choose) {
    this.#canvas = canvas;
    this.#svg = canvas.querySelector("svg");
    this.#choose = choose;
    this.#panByDragging();
  }

  // draw replaces the drawing. The edges are between those packages.
  draw(packages, edges) {
    const room = { width: this.#canvas.clientWidth, height: this.#canvas.clientHeight };
    const widths = this.#measure(packages);
    const shown = new Set(packages);
    this.#layout = layOut(packages, edges, (p) => widths.get(p), room);
    this.#nodes = new Map([...this.#layout.boxes].map(([p, box]) => [p, this.#drawNode(p, box, shown)]));
    this.#edges = new Map(edges.map((edge) => [edge, this.#drawEdge(edge)]));
    this.#flows = svg("g", { "aria-hidden": true });
    const lines = svg("g", { "aria-hidden": true }, [...this.#edges.values()]);
    this.#svg.replaceChildren(arrowheads(), ...this.#nodes.values(), lines, this.#flows);
    this.#svg.setAttribute("viewBox", `0 0 ${this.#layout.width} ${this.#layout.height}`);
    this.fit(ZOOM.readable);
    const [first] = this.#nodes.keys();
    this.#makeTabStop(first);
    this.#reveal(first);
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
    if (selection) {
      this.#makeTabStop(selection.package);
      this.#reveal(selection.package);
    }
  }

  // focus moves the keyboard's focus to a package that is drawn.
  focus(p) {
    this.#makeTabStop(p);
    this.#reveal(p);
    this.#nodes.get(p).focus();
  }

  // fit shows all of the drawing, or as much as it can at the scale `least`.
  fit(least = ZOOM.least) {
    const { width, height } = this.#layout;
    const scale = Math.min(1.1, (this.#canvas.offsetWidth - 2) / width, (this.#canvas.offsetHeight - 2) / height);
    this.#setScale(Math.max(least, scale));
  }

  // zoom keeps the middle of the view where it is.
  zoom(factor) {
    const canvas = this.#canvas;
    const x = (canvas.scrollLeft + canvas.clientWidth / 2) / canvas.scrollWidth;
    const y = (canvas.scrollTop + canvas.clientHeight / 2) / canvas.scrollHeight;
    this.#setScale(Math.max(ZOOM.least, Math.min(ZOOM.most, this.#scale * factor)));
    canvas.scrollTo(x * canvas.scrollWidth - canvas.clientWidth / 2, y * canvas.scrollHeight - canvas.clientHeight / 2);
  }

  #setScale(scale) {
    this.#scale = scale;
    this.#svg.setAttribute("width", Math.floor(this.#layout.width * scale));
    this.#svg.setAttribute("height", Math.floor(this.#layout.height * scale));
  }

  // measure maps each package to the width that its box needs.
  #measure(packages) {
    const pen = html("canvas", {}).getContext("2d");
    const width = (text, font) => {
      pen.font = `${font} ${getComputedStyle(this.#svg).fontFamily}`;
      return pen.measureText(text).width;
    };
    // The fonts are those of .key and .caption.
    return new Map(packages.map((p) => [p, 32 + Math.max(48, width(shorten(p.key), "600 13px"), width(shorten(caption(p)), "11px"))]));
  }

  #drawNode(p, { x, y, width, height }, shown) {
    const words = caption(p);
    const unseen = p.needs.filter((e) => !shown.has(e.to)).length + p.dependents.filter((e) => !shown.has(e.from)).length;
    const label = clean([p.key, words, unseen && `${count(unseen, "neighbour")} not drawn`].filter(Boolean).join(", "));
    const node = svg(
      "g",
      { class: `node ${p.status}`, transform: `translate(${x},${y})`, role: "button", tabindex: -1, "aria-label": label },
      svg("title", {}, label),
      svg("path", { class: "halo", d: outline(p.type, width, height) }),
      shape(p, width, height),
      svg("text", { class: "key", y: words ? -2 : 4.5 }, shorten(p.key)),
      words && svg("text", { class: "caption", y: 13 }, shorten(words)),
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

  // reveal centres a package if it is out of view. It scrolls only the canvas.
  #reveal(p) {
    const view = this.#canvas.getBoundingClientRect();
    const box = this.#nodes.get(p).getBoundingClientRect();
    const shift = (low, high) => (box[low] < view[low] || box[high] > view[high] ? (box[low] + box[high] - view[low] - view[high]) / 2 : 0);
    this.#canvas.scrollBy(shift("left", "right"), shift("top", "bottom"));
  }

  #panByDragging() {
    let travelled = 0;
    this.#canvas.addEventListener("pointerdown", () => (travelled = 0));
    this.#svg.addEventListener("pointermove", (event) => {
      if (event.pointerType !== "mouse" || event.buttons !== 1) return;
      travelled += Math.hypot(event.movementX, event.movementY);
      this.#canvas.scrollBy(-event.movementX, -event.movementY);
    });
    const onClick = (event) => {
      if (travelled > 5) event.stopPropagation(); // the end of a drag
      else if (!event.target.closest(".node")) this.#choose();
    };
    this.#canvas.addEventListener("click", onClick, { capture: true });
  }
}

