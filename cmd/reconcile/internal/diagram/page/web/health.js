// How a package's health looks: a sign, a word and a colour for each condition.

// The conditions, gravest first. A sign is a backing and a stroke on it, centred on 0,0.
const DISC = "M-9,0 a9,9 0 1 0 18,0 a9,9 0 1 0 -18,0 Z";
const CONDITIONS = new Map([
  ["failed", { word: "failed", backing: DISC, stroke: "M-3.5,-3.5 L3.5,3.5 M3.5,-3.5 L-3.5,3.5" }],
  ["invalid", { word: "invalid", backing: "M0,-10 L10.5,8.5 H-10.5 Z", stroke: "M0,-3 V1.5 M0,5.2 V5.3" }],
  ["held", { word: "held", backing: "M-8,-8 H8 V8 H-8 Z", stroke: "M-2.5,-4 V4 M2.5,-4 V4" }],
  ["drifted", { word: "drifted", backing: "M0,-11 L11,0 L0,11 L-11,0 Z", stroke: "M-4.5,1 Q-2.2,-3.5 0,0 T4.5,-1" }],
  ["loading", { word: "loading", backing: DISC, stroke: "M-2,-3.5 L4,0 L-2,3.5 Z" }],
  ["queued", { word: "waiting its turn", backing: DISC, stroke: "M0,-5 V0 L3.5,2" }],
  ["resend", { word: "to be sent again", backing: DISC, stroke: "M0,4.5 V-4.5 M-3.5,-1 L0,-4.5 L3.5,-1" }],
]);

// What the phases of `reconcile status` mean.
const PHASES = {
  CREATED: "seen in an invalid commit",
  VALIDATED: "its step has not begun",
  VERSIONED: "its step has begun and not finished",
  INSTALLED: "installed",
};

const wordFor = (condition) => CONDITIONS.get(condition).word;
const conditionsOf = (p) => p.findings.map((finding) => finding.condition);
const isInstalled = (p) => p.state?.installedRevision > 0;

// gravity ranks a package: the lower, the sooner somebody should look at it.
function gravity(p) {
  return p.findings.length > 0 ? [...CONDITIONS.keys()].indexOf(p.findings[0].condition) : CONDITIONS.size;
}

// gravestFirst keeps the order of packages that stand alike.
function gravestFirst(packages) {
  return packages
    .map((p) => [gravity(p), p])
    .sort(([a], [b]) => a - b)
    .map(([, p]) => p);
}

// tallyConditions lists [condition, how many packages are in it].
function tallyConditions(packages) {
  const tally = new Map([...CONDITIONS.keys()].map((condition) => [condition, 0]));
  for (const condition of packages.flatMap(conditionsOf)) tally.set(condition, tally.get(condition) + 1);
  return [...tally];
}

function sign(condition, x = 0, y = 0) {
  const { backing, stroke } = CONDITIONS.get(condition);
  const attributes = { class: `sign ${condition}`, transform: `translate(${x},${y})` };
  return svg("g", attributes, svg("path", { class: "backing", d: backing }), svg("path", { class: "stroke", d: stroke }));
}

function signIcon(condition) {
  return svg("svg", { class: "sign-icon", viewBox: "-12 -12 24 24", "aria-hidden": true }, sign(condition));
}

// badge is a condition's sign with its word.
function badge(condition) {
  return html("span", { class: `badge ${condition}` }, signIcon(condition), wordFor(condition));
}

function healthLegend() {
  const entries = [...CONDITIONS.keys()].map((condition) => html("li", {}, signIcon(condition), wordFor(condition)));
  return html("ul", { id: "health-legend", "aria-label": "Legend of health" }, entries);
}

// describeState says in words what `reconcile status` says of a package.
function describeState({ state, revision, next, protected: guarded }) {
  const phase = (name) => `${PHASES[name]} (${name})`;
  const parts = [state && phase(state), revision && `revision ${revision}`, guarded && "protected"];
  return [parts.filter(Boolean).join(", "), next && `a newer version: ${phase(next)}`].filter(Boolean).join("; ");
}

