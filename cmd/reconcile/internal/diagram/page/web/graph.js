// The packages and their edges. Nothing here touches the document.

// The whole graph is drawn up to these sizes, and otherwise one neighbourhood.
const MOST_PACKAGES = 300;
const MOST_EDGES = 1500;
// A neighbourhood has at most this many packages on each side of its centre.
const MOST_NEIGHBOURS = 24;
// A drawing with more edges than this is thinned.
const CROWDED_EDGES = 40;

// What stands in for a package that is not in the graph.
const ABSENT = { type: "regular", status: "absent", reason: "the commit has no package with this key that can be read" };
const UNREAD = { type: "regular", status: "unread", reason: "its dependencies are drawn once a pass has ended" };

// readPackages maps each key to its package: those of the graph in order of key, and
// then those that only the data directory has. A package's `needs` and `dependents`
// hold the same edges: {from, to, kind, note}, where `from` depends on `to`.
function readPackages({ graph, health, running }) {
  const unjoined = (p) => ({ ...p, needs: [], dependents: [], findings: [] });
  const drawn = graph?.packages ?? [];
  const packages = new Map(drawn.map((p) => [p.key, unjoined(p)]));
  for (const p of drawn) {
    for (const { package: key, kind, note } of p.needs ?? []) {
      const edge = { from: packages.get(p.key), to: packages.get(key), kind, note };
      edge.from.needs.push(edge);
      edge.to.dependents.push(edge);
      if (kind === "patches") edge.from.base = edge.to;
    }
  }
  // While a pass runs, the graph is still that of the pass before.
  const outsider = graph && !running ? ABSENT : UNREAD;
  for (const state of health ?? []) {
    const key = state.package;
    if (!packages.has(key)) packages.set(key, unjoined({ key, ...outsider }));
    Object.assign(packages.get(key), { state, findings: state.findings ?? [] });
  }
  orderChains([...packages.values()]);
  return packages;
}

// isChained reports whether an edge joins two patches of one base.
function isChained({ from, to, kind }) {
  return kind === "runsAfter" && from !== to && from.base === to.base;
}

// orderChains moves patches to the end of each list of dependents, in the order
// in which they are applied.
function orderChains(packages) {
  const blockers = new Map(packages.filter((p) => p.base).map((p) => [p, p.needs.filter(isChained).length]));
  const turns = new Map();
  const ready = [...blockers.keys()].filter((p) => blockers.get(p) === 0);
  for (const p of ready) {
    turns.set(p, turns.size);
    for (const { from } of p.dependents.filter(isChained)) {
      blockers.set(from, blockers.get(from) - 1);
      if (blockers.get(from) === 0) ready.push(from);
    }
  }
  const turn = (edge) => turns.get(edge.from) ?? -1;
  for (const p of packages) p.dependents.sort((a, b) => turn(a) - turn(b));
}

// The two ways to walk the graph.
const NEEDS = { edges: (p) => p.needs, far: (edge) => edge.to };
const DEPENDENTS = { edges: (p) => p.dependents, far: (edge) => edge.from };

// reach maps all that a walk from start finds, nearest first, to the edge that
// led there. Start itself is left out, even on a cycle.
function reach(start, way) {
  const found = new Map([[start, null]]);
  for (const p of found.keys()) {
    for (const edge of way.edges(p)) {
      if (!found.has(way.far(edge))) found.set(way.far(edge), edge);
    }
  }
  found.delete(start);
  return found;
}

function selectionOf(p) {
  return { package: p, needs: reach(p, NEEDS), dependents: reach(p, DEPENDENTS) };
}

function isLarge(packages) {
  return packages.length > MOST_PACKAGES || packages.reduce((sum, p) => sum + p.needs.length, 0) > MOST_EDGES;
}

// neighbourhood is the selected package and the nearest on either side of it.
function neighbourhood(selection) {
  const nearest = (found) => [...found.keys()].slice(0, MOST_NEIGHBOURS);
  return [...new Set([...nearest(selection.needs), selection.package, ...nearest(selection.dependents)])];
}

function mostNeeded(packages) {
  return packages.reduce((best, p) => (p.dependents.length > best.dependents.length ? p : best));
}

// edgesAmong lists the edges between some packages. A patch that runs after
// another is not joined to its base as well, so that a chain looks like one.
function edgesAmong(packages) {
  const shown = new Set(packages);
  return packages.flatMap((p) => {
    const edges = p.needs.filter((edge) => shown.has(edge.to));
    return edges.some(isChained) ? edges.filter((edge) => edge.kind !== "patches") : edges;
  });
}

// thin drops from a crowded drawing each dependency that a longer path implies.
// Most are those on a package that nearly everything uses.
function thin(edges) {
  if (edges.length <= CROWDED_EDGES) return edges;
  const needs = new Map(edges.map((edge) => [edge.from, new Set()]));
  for (const edge of edges) needs.get(edge.from).add(edge);
  const remaining = { edges: (p) => needs.get(p) ?? [], far: NEEDS.far };
  for (const edge of edges.filter((edge) => edge.kind === "dependsOn" || edge.kind === "follows")) {
    needs.get(edge.from).delete(edge);
    if (!reach(edge.from, remaining).has(edge.to)) needs.get(edge.from).add(edge);
  }
  return edges.filter((edge) => needs.get(edge.from).has(edge));
}

// findByKey lists the packages whose key holds the text, best first.
function findByKey(packages, text) {
  const wanted = text.toLowerCase();
  const rank = (p) => (p.key === text ? 0 : p.key.toLowerCase().startsWith(wanted) ? 1 : 2);
  return packages.filter((p) => p.key.toLowerCase().includes(wanted)).sort((a, b) => rank(a) - rank(b));
}

