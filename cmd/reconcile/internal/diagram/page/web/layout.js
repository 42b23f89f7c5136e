// A layered layout: dependencies in earlier layers, each layer ordered to keep
// crossings few, and each package set near its neighbours. Nothing here touches
// the document.
//
// A layer is a list of slots: {package, before, after}, where `before` and
// `after` are the slots that it is joined to in the layers on either side. A slot
// with no package is a place for long edges to pass.

const BOX_HEIGHT = 44;
const MARGIN = 24;
const SWEEPS = 12;
// A drawing that must shrink below this scale does not count as fitting.
const LEAST_FIT = 0.6;
// On a phone, up to so many packages are also tried with this few to a layer.
const MOST_NARROWED = 60;
const NARROW_LAYERS = [4, 3, 2];

// layOut returns {width, height, downward, boxes, paths}. `boxes` maps a package to
// {x, y, width, height}, by its centre. `paths` maps each edge to {d, backward},
// where d is SVG path data that starts at the dependency, unless the edge closes
// a cycle and so runs backward. Layers run down or to the right, whichever fits
// the room better.
function layOut(packages, edges, widthOf, room) {
  const bothWays = (capacity) => {
    const { layers, routes } = connect(packages, edges, assignLayers(packages, edges, capacity));
    reduceCrossings(layers);
    return [true, false].map((downward) => measure(layers, routes, widthOf, downward));
  };
  const fit = ({ width, height }) => Math.min(1, room.width / width, room.height / height);
  const best = (layouts) => layouts.reduce((a, b) => (fit(b) > fit(a) ? b : a));
  const [down, right] = bothWays(Math.max(9, Math.ceil(packages.length / 3)));
  if (fit(best([down, right])) >= LEAST_FIT) return best([down, right]);

  const upright = room.width < room.height;
  if (upright && packages.length <= MOST_NARROWED) return best([down, right, ...NARROW_LAYERS.flatMap(bothWays)]);
  // Scrolling down is easier than sideways, so a drawing that fits neither way goes by width.
  return down.width <= right.width ? down : right;
}

// assignLayers maps each package to the number of its layer. A layer that is full
// spills into the next, so that the dependents of one package make a block.
function assignLayers(packages, edges, capacity) {
  const needs = new Map(packages.map((p) => [p, []]));
  for (const edge of edges) needs.get(edge.from).push(edge.to);
  const layerOf = new Map();
  const sizes = [];
  const begun = new Set();
  const visit = (p) => {
    if (begun.has(p)) return; // if it has no layer yet, this is a cycle
    begun.add(p);
    needs.get(p).forEach(visit);
    let layer = Math.max(-1, ...needs.get(p).map((need) => layerOf.get(need) ?? -1)) + 1;
    while (sizes[layer] >= capacity) layer++;
    sizes[layer] = (sizes[layer] ?? 0) + 1;
    layerOf.set(p, layer);
  };
  // What others need gets its place before what nothing needs.
  edges.forEach((edge) => visit(edge.to));
  packages.forEach(visit);

  // A package that needs nothing moves up to the first that needs it.
  for (const p of packages.filter((p) => needs.get(p).length === 0)) {
    const users = edges.filter((edge) => edge.to === p).map((edge) => layerOf.get(edge.from));
    const layer = Math.min(...users) - 1;
    if (sizes[layer] < capacity && sizes[layerOf.get(p)] > 1) {
      sizes[layerOf.get(p)]--;
      sizes[layer]++;
      layerOf.set(p, layer);
    }
  }
  return layerOf;
}

// connect makes the layers, and maps each edge to the slots along it. Edges of
// one kind to one dependency share their slots, like the trunk of a tree.
function connect(packages, edges, layerOf) {
  const layers = [];
  const add = (layer, p) => {
    const slot = { package: p, layer, before: [], after: [], trunks: new Map() };
    const slots = (layers[layer] ??= []);
    slots.splice(p ? slots.length : slots.length / 2, 0, slot); // a trunk starts in the middle
    return slot;
  };
  const join = (early, late) => {
    early.after.push(late);
    late.before.push(early);
    return late;
  };
  const slotOf = new Map(packages.map((p) => [p, add(layerOf.get(p), p)]));
  const routes = new Map();
  for (const edge of edges) {
    const backward = layerOf.get(edge.from) <= layerOf.get(edge.to);
    const [start, end] = (backward ? [edge.from, edge.to] : [edge.to, edge.from]).map((p) => slotOf.get(p));
    const trunk = backward ? edge : edge.kind;
    const slots = [start];
    for (let last = start; last.layer + 1 < end.layer; slots.push(last)) {
      if (!last.trunks.has(trunk)) last.trunks.set(trunk, join(last, add(last.layer + 1)));
      last = last.trunks.get(trunk);
    }
    if (start !== end) slots.push(join(slots.at(-1), end));
    routes.set(edge, { slots, backward });
  }
  return { layers, routes };
}

function mean(numbers) {
  return numbers.reduce((sum, n) => sum + n, 0) / numbers.length;
}

// reduceCrossings sweeps to and fro, sorting each layer by the mean place of its
// neighbours in the last, and keeps the best order that it meets.
function reduceCrossings(layers) {
  const renumber = (layer) => layer.forEach((slot, i) => (slot.order = i));
  layers.forEach(renumber);
  let best = { crossings: Infinity };
  for (let sweep = 0; sweep < SWEEPS && best.crossings > 0; sweep++) {
    const [side, sequence] = sweep % 2 ? ["after", [...layers].reverse()] : ["before", layers];
    for (const layer of sequence) {
      const joined = layer.filter((slot) => slot[side].length > 0);
      const pull = new Map(joined.map((slot) => [slot, mean(slot[side].map((other) => other.order))]));
      const places = joined.map((slot) => slot.order);
      joined.sort((a, b) => pull.get(a) - pull.get(b)).forEach((slot, i) => (layer[places[i]] = slot));
      renumber(layer);
    }
    layers.forEach(swapNeighbours);
    const crossings = layers.reduce((sum, layer) => sum + countCrossings(layer), 0);
    if (crossings < best.crossings) best = { crossings, layers: layers.map((layer) => [...layer]) };
  }
  layers.splice(0, layers.length, ...best.layers);
  layers.forEach(renumber);
}

// tangles counts the crossings of a's edges with b's, if a stands first.
function tangles(a, b, side) {
  let count = 0;
  for (const p of a[side]) {
    for (const q of b[side]) if (p.order > q.order) count++;
  }
  return count;
}

function countCrossings(layer) {
  let count = 0;
  layer.forEach((a, i) => {
    for (let j = i + 1; j < layer.length; j++) count += tangles(a, layer[j], "before");
  });
  return count;
}

// swapNeighbours swaps adjacent slots for as long as that saves crossings.
function swapNeighbours(layer) {
  const cost = (a, b) => tangles(a, b, "before") + tangles(a, b, "after");
  for (let i = 1; i < layer.length; i++) {
    for (let j = i; j > 0 && cost(layer[j], layer[j - 1]) < cost(layer[j - 1], layer[j]); j--) {
      [layer[j - 1], layer[j]] = [layer[j], layer[j - 1]];
      [layer[j - 1].order, layer[j].order] = [j - 1, j];
    }
  }
}

// measure gives the result of layOut for one direction. Each slot gets a `start`
// and a `length` along the edges, and a `centre` and a `breadth` across them.
function measure(layers, routes, widthOf, downward) {
  // Edges need more room to fan out to a broad layer.
  const gap = Math.min(200, (downward ? 48 : 60) + 2 * Math.max(...layers.map((layer) => layer.length)));
  let length = MARGIN - gap;
  for (const layer of layers) {
    const start = length + gap;
    const thickness = downward ? BOX_HEIGHT : Math.max(...layer.map((slot) => (slot.package ? widthOf(slot.package) : 0)));
    for (const slot of layer) {
      const breadth = !slot.package ? 0 : downward ? widthOf(slot.package) : BOX_HEIGHT;
      Object.assign(slot, { start, length: thickness, breadth });
    }
    length = start + thickness;
  }
  const breadth = spread(layers, downward ? 20 : 18);
  const point = (along, across) => (downward ? [across, along] : [along, across]).map(Math.round);
  const boxes = new Map();
  for (const slot of layers.flat().filter((slot) => slot.package)) {
    const [x, y] = point(slot.start + slot.length / 2, slot.centre);
    const [width, height] = point(slot.length, slot.breadth);
    boxes.set(slot.package, { x, y, width, height });
  }
  const paths = new Map([...routes].map(([edge, route]) => [edge, { d: trace(route, point), backward: route.backward }]));
  const [width, height] = point(length + MARGIN, breadth);
  return { width, height, downward, boxes, paths };
}

// spread sets the centre of each slot, and returns the breadth of the drawing.
function spread(layers, gap) {
  const slots = layers.flat();
  for (const layer of layers) pack(layer, gap, () => 0);
  // No layer reaches far beyond the broadest, or the drawing would drift aslant.
  const limit = 1.15 * Math.max(...slots.map((slot) => Math.abs(slot.centre) + slot.breadth / 2));
  for (let sweep = 0; sweep < SWEEPS; sweep++) {
    for (const layer of sweep % 2 ? [...layers].reverse() : layers) {
      const centres = (slot) => [...slot.before, ...slot.after].map((other) => other.centre);
      pack(layer, gap, (slot) => (centres(slot).length > 0 ? mean(centres(slot)) : slot.centre), limit);
    }
  }
  const low = Math.min(...layers.map((layer) => layer[0].centre - layer[0].breadth / 2));
  const high = Math.max(...layers.map((layer) => layer.at(-1).centre + layer.at(-1).breadth / 2));
  for (const slot of slots) slot.centre += MARGIN - low;
  return high - low + 2 * MARGIN;
}

// pack sets each slot as near to its wish as order, gaps and ±limit allow. Slots
// that push on each other form a block, which moves by their mean wish.
function pack(layer, gap, wishOf, limit = Infinity) {
  const blocks = [];
  let extent = -gap;
  for (const slot of layer) {
    const offset = extent + gap + slot.breadth / 2;
    extent = offset + slot.breadth / 2;
    let block = { members: [{ slot, offset }], shift: wishOf(slot) - offset };
    while (blocks.length > 0 && blocks.at(-1).shift > block.shift) {
      const last = blocks.pop();
      const members = [...last.members, ...block.members];
      block = { members, shift: (last.shift * last.members.length + block.shift * block.members.length) / members.length };
    }
    blocks.push(block);
  }
  for (const { members, shift } of blocks) {
    const allowed = Math.max(-limit, Math.min(limit - extent, shift));
    for (const { slot, offset } of members) slot.centre = offset + allowed;
  }
}

// trace returns the path data of a route. It leaves a straight stub for the arrowhead.
function trace({ slots, backward }, point) {
  const stub = 9;
  const aside = backward ? 14 : 0; // clear of the edge that runs the other way
  const across = (slot) => slot.centre + (slot.package ? aside : 0);
  let along = slots[0].start + slots[0].length;
  let last = across(slots[0]);
  if (slots.length === 1) {
    const other = last - 2 * aside;
    return `M${point(along, last)} C${point(along + 28, last)} ${point(along + 28, other)} ${point(along, other)}`;
  }
  let d = `M${point(along, last)}`;
  along += stub;
  for (const slot of slots.slice(1)) {
    const middle = (along + slot.start) / 2;
    d += ` L${point(along, last)} C${point(middle, last)} ${point(middle, across(slot))} ${point(slot.start, across(slot))}`;
    [along, last] = [slot.start + slot.length, across(slot)];
  }
  return d;
}

