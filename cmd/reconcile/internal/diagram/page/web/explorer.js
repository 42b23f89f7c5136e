// Joins the diagram, the panel, the table and the search box to one selection.

class Explorer {
  #byKey = new Map();
  #packages = [];
  #large = false;
  #focus; // the key that is selected if the address names none
  #selected; // a package, or undefined
  #viewport;
  #diagram;
  #panel;
  #table;

  constructor(hasHealth) {
    this.#viewport = new Viewport(byId("canvas"), () => this.#choose());
    this.#diagram = new Diagram(byId("diagram"), this.#viewport, hasHealth, (p) => this.#choose(p));
    this.#panel = new Panel(byId("details"));
    this.#table = new PackageTable(hasHealth);
    fill(byId("legend"), {}, [hasHealth && healthLegend(), shapeLegend()]);
    this.#listen();
  }

  // load shows the page's data. It keeps the selection, the filter and the view.
  load(data) {
    const wasEmpty = this.#packages.length === 0;
    const keyInFocus = this.#diagram.keyInFocus();
    this.#focus = data.focus;
    this.#byKey = readPackages(data);
    this.#packages = [...this.#byKey.values()];
    this.#large = isLarge(this.#packages);
    byId("explorer").hidden = byId("list").hidden = this.#packages.length === 0;
    if (this.#packages.length === 0) return;

    this.#selected = this.#byKey.get(this.#selected?.key) ?? this.#addressed();
    this.#table.load(this.#packages);
    if (!this.#large) this.#draw(this.#packages);
    this.#showSelection();
    if (wasEmpty) this.#diagram.reveal(this.#selected ?? this.#troubled());
    this.#diagram.restoreFocus(this.#byKey.get(keyInFocus));
  }

  // choose selects a package, or nothing. A neighbourhood always has a centre.
  #choose(p) {
    if (p === this.#selected || (this.#large && !p)) return;
    location.hash = addressOf(p);
    this.#select(p);
  }

  #select(p) {
    if (p === this.#selected) return;
    this.#selected = p;
    // What has the keyboard's focus may be about to be replaced.
    const [inCanvas, inPanel] = ["canvas", "details"].map((id) => byId(id).contains(document.activeElement));
    if (this.#large) this.#viewport.forgetZoom();
    this.#showSelection();
    if (p) this.#diagram.reveal(p);
    if (inCanvas && p) this.#diagram.focus(p);
    if (inPanel) byId("details").focus({ preventScroll: true });
  }

  #showSelection() {
    const selection = this.#selected && selectionOf(this.#selected);
    if (this.#large) this.#draw(neighbourhood(selection));
    this.#diagram.highlight(selection);
    this.#panel.show(selection, this.#packages);
    this.#table.select(this.#selected);
    setText(byId("announcement"), selection ? announce(selection) : "");
  }

  #draw(shown) {
    const all = edgesAmong(shown);
    const edges = thin(all);
    byId("scope").textContent = [
      this.#large ? `The nearest ${shown.length} of ${count(this.#packages.length, "package")}.` : "",
      edges.length < all.length ? "Arrows that a longer path implies are left out." : "",
    ].join(" ").trim();
    this.#diagram.draw(shown, edges);
  }

  #addressed() {
    const named = this.#byKey.get(keyInAddress() ?? this.#focus);
    if (named || !this.#large) return named;
    return this.#troubled() ?? mostNeeded(this.#packages);
  }

  // troubled is the package in the gravest condition, if any has one.
  #troubled() {
    return gravestFirst(this.#packages.filter((p) => p.findings.length > 0))[0];
  }

  #listen() {
    addEventListener("hashchange", () => {
      const linksToSection = keyInAddress() === null && location.hash !== "";
      if (!linksToSection) this.#select(this.#addressed());
    });
    addEventListener("keydown", (event) => this.#onKey(event));
    byId("zoom-in").addEventListener("click", () => this.#viewport.zoom(ZOOM.step));
    byId("zoom-out").addEventListener("click", () => this.#viewport.zoom(1 / ZOOM.step));
    byId("zoom-fit").addEventListener("click", () => this.#viewport.fit());
    const pick = ({ key }) => {
      const p = this.#byKey.get(key); // A refresh may have come since the search.
      if (!p) return;
      this.#choose(p);
      this.#diagram.focus(p);
    };
    setUpSearch(byId("search"), byId("matches"), (text) => findByKey(this.#packages, text), pick);
  }

  #onKey(event) {
    const modified = event.altKey || event.ctrlKey || event.metaKey;
    if (event.defaultPrevented || modified || event.target === byId("filter")) return;
    if (event.key === "Escape") this.#choose();
    if (event.key === "/" && event.target !== byId("search")) {
      event.preventDefault();
      byId("search").focus();
    }
  }
}

function announce({ package: p, needs, dependents }) {
  return `${clean(p.key)} depends on ${count(needs.size, "package")}, and is needed by ${dependents.size}.`;
}

