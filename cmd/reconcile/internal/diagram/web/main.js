// Joins the diagram, the panel and the search box to one selection.

function explore({ graph, focus, states }) {
  const element = (id) => document.getElementById(id);
  const byKey = readPackages(graph, states);
  const packages = [...byKey.values()];
  const large = isLarge(packages);
  const [canvas, panel] = [element("canvas"), element("details")];
  const diagram = new Diagram(canvas, choose);
  let selected = null; // null until the first show, then a package or undefined

  // choose selects a package, or nothing. A neighbourhood always has a centre.
  function choose(p) {
    if (p === selected || (large && !p)) return;
    location.hash = addressOf(p);
    show(p);
  }

  function draw(shown) {
    const all = edgesAmong(shown);
    const edges = thin(all);
    element("scope").textContent = [
      large ? `The nearest ${shown.length} of ${count(packages.length, "package")}.` : "",
      edges.length < all.length ? "Arrows that a longer path implies are left out." : "",
    ].join(" ").trim();
    diagram.draw(shown, edges);
  }

  function show(p) {
    if (p === selected) return;
    selected = p;
    // What has the keyboard's focus may be about to be replaced.
    const [inCanvas, inPanel] = [canvas, panel].map((part) => part.contains(document.activeElement));
    const selection = p && selectionOf(p);
    if (large) draw(neighbourhood(selection));
    diagram.highlight(selection);
    if (p) showSelection(panel, selection);
    else showOverview(panel, packages);
    element("announcement").textContent = p
      ? `${clean(p.key)} depends on ${count(selection.needs.size, "package")}, and is needed by ${selection.dependents.size}.`
      : "";
    if (inCanvas && p) diagram.focus(p);
    if (inPanel) panel.focus({ preventScroll: true });
  }

  const addressed = () => byKey.get(keyInAddress() ?? focus) ?? (large ? mostNeeded(packages) : undefined);
  addEventListener("hashchange", () => {
    // A link to a section of the page leaves the selection alone.
    if (keyInAddress() !== null || !location.hash) show(addressed());
  });
  addEventListener("keydown", (event) => {
    if (event.defaultPrevented || event.altKey || event.ctrlKey || event.metaKey) return;
    if (event.key === "Escape") choose();
    if (event.key === "/" && event.target !== element("search")) {
      event.preventDefault();
      element("search").focus();
    }
  });
  element("zoom-in").addEventListener("click", () => diagram.zoom(ZOOM.step));
  element("zoom-out").addEventListener("click", () => diagram.zoom(1 / ZOOM.step));
  element("zoom-fit").addEventListener("click", () => diagram.fit());
  setUpSearch(element("search"), element("matches"), packages, (p) => {
    choose(p);
    diagram.focus(p);
  });

  element("explorer").hidden = false;
  drawLegend(element("legend"));
  if (!large) draw(packages);
  show(addressed());
}

if (document.getElementById("explorer")) explore(JSON.parse(document.getElementById("data").textContent));
