// The packages and their edges. Nothing here touches the document.

// The whole graph is drawn up to these sizes, and otherwise one neighbourhood.
const MOST_PACKAGES = 300;
const MOST_EDGES = 1500;
// A neighbourhood has at most this many packages on each side of its centre.
const MOST_NEIGHBOURS = 24;

// readPackages maps each key to its package, in order of key. A package's
// `needs` and `dependents` hold the same edges: {from, to, kind, note}, where
// `from` depends on `to`.
function readPackages(graph, states) {
  const packages = new Map(graph.packages.map((p) => [p.key, { ...p, needs: [], dependents: [] }]));
  for (const p of graph.packages) {
    for (const { package: key, kind, note } of p.needs ?? []) {
      const edge = { from: packages.get(p.key), to: packages.get(key), kind, note };
      edge.from.needs.push(edge);
      edge.to.dependents.push(edge);
      if (kind === "patches") edge.from.base = edge.to;
    }
  }
  for (const state of states ?? []) {
    if (packages.has(state.package)) packages.get(state.package).state = state;
  }
  return packages;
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

// edgesAmong lists the edges to draw. A patch that runs after another is not
// joined to its base as well, so that a chain looks like one.
function edgesAmong(packages) {
  const shown = new Set(packages);
  return packages.flatMap((p) => {
    const edges = p.needs.filter((edge) => shown.has(edge.to));
    const chained = edges.some((edge) => edge.kind === "runsAfter" && edge.to !== p && edge.to.base === p.base);
    return edges.filter((edge) => !(chained && edge.kind === "patches"));
  });
}

// findByKey lists the packages whose key holds the text, best first.
function findByKey(packages, text) {
  const wanted = text.toLowerCase();
  const rank = (p) => (p.key === text ? 0 : p.key.toLowerCase().startsWith(wanted) ? 1 : 2);
  return packages.filter((p) => p.key.toLowerCase().includes(wanted)).sort((a, b) => rank(a) - rank(b));
}

