/* What each beat is called and what it says, with this run's numbers.
 * In these sentences "[member|some words]" takes the colour of that mark. */
import { counted, percent, short, whole } from "../wording.js";
import { kindMark } from "./drawing/marks.js";
import { boxMark } from "./story.js";

const rows = (number) => counted(number, "row");
const verb = (number, one, many) => (number === 1 ? one : many);

function fittedRows(fitted, reference, judged) {
  const offered = counted(reference, reference < judged ? "reference row" : "row");
  return fitted < reference ? `the ${whole(fitted)} of the ${offered} that are no copies and have no gaps` : `all ${offered}`;
}

const start = ({ fitted, reference, judged, dimensions, classical: { beyond } }) =>
  `Classical PCA fits ${fittedRows(fitted, reference, judged)}, so any outlier pulls on [classical|its ellipse] and may hide inside it. ` +
  `Measured in ${counted(dimensions, "dimension")}, ${beyond ? `${whole(beyond)} of them ${verb(beyond, "lies", "lie")}` : "none lies"} past its limit ` +
  "(Compare counts by the outlier map). " +
  "FIR starts instead from the deepest rows and grows outwards.";

const project = () =>
  "Pick a direction and let every row fall onto it. The [median|median] marks the middle, and the " +
  "[median|MAD] (median absolute deviation) is the distance that takes in half of the rows.";

const sweep = ({ directions, dimensions }) =>
  dimensions === 1
    ? "With one dimension there is only this direction to try. A row is as far out as the number of MADs between it and the median."
    : "As the direction turns, a row that looked ordinary may suddenly stand out. " +
      `FIR tries ${whole(directions)} directions in ${dimensions === 2 ? "the plane" : `${dimensions} dimensions`}, and keeps each row's worst.`;

const depth = (_, { run }) =>
  "A row is [depth|deep] if no direction puts it far from the median. " +
  `Depth runs here from ${short(run.leastDepth)} at the fringe to ${short(run.greatestDepth)} in the middle.`;

const seed = ({ h, apart }, { run }) =>
  `The [batch|${whole(run.seed.size)} deepest rows] become the first subset, as they are the least likely to be outliers. ` +
  (run.iterations
    ? `It will grow to ${rows(h)} in ${counted(run.iterations, "iteration")}.`
    : "That is already as many as it may hold.") +
  (apart ? ` It stops at half of the rows: about ${percent(apart)} stand apart together, and a run to 75% took some of them in.` : "");

function fit(_, { step, previous }) {
  const skipped = step.iteration - (previous?.iteration ?? 0) - 1;
  return (
    `${skipped ? `After ${counted(skipped, "iteration")} not shown, incremental` : "Incremental"} PCA finds the centre and axes ` +
    `of the [member|${rows(step.before.size)} in the subset], and of no others. ` +
    (step.y
      ? `The two leading axes hold ${percent(step.share)} of their variance.`
      : "They vary along one axis at most.")
  );
}

const measure = (_, { step }) =>
  `Each of the [candidate|${counted(step.candidates, "candidate")}] gets a distance from the subset, in its standard deviations: ` +
  `from ${short(step.nearest)} to ${short(step.farthest)}.` +
  (step.axes > 2 ? ` The distance uses all ${step.axes} axes, while the picture shows two.` : "");

function box(_, { step: { candidates, inside, turnedAway } }) {
  const outside = candidates - inside;
  const rule = "The [outside|box] is the subset's range on the leading axes, widened by half on each side.";
  if (!outside) return `${rule} Every candidate is inside it.`;
  const near = `, including [outside|${whole(turnedAway)} that ${verb(turnedAway, "was", "were")} near enough] to get in`;
  return `${rule} [outside|${counted(outside, "candidate")} outside it] ${verb(outside, "goes", "go")} to the back of the queue${turnedAway ? near : ""}.`;
}

function admit({ h }, { step: { taken, filled, inside, after, cut } }) {
  const total =
    after.size === h
      ? `That completes the subset of ${rows(h)}.`
      : `The subset now has ${whole(after.size)} of its ${rows(h)}.`;
  const who = taken === 1 ? "nearest candidate" : `${whole(taken)} nearest candidates`;
  return filled
    ? `The box holds ${inside ? `only ${whole(inside)}` : "none"} of the ${rows(taken)} needed, so [batch|the batch] ` +
        `is filled up with the nearest ${filled === 1 ? "one" : whole(filled)} from outside it. ${total}`
    : `The [batch|${who}] inside the box ${verb(taken, "joins", "join")}, at a distance of up to ${short(cut)}. ${total}`;
}

const clump = ({ clump: { size, tightness } }) =>
  `The subset grew round a [clump|clump of ${rows(size)}], and its core is ${tightness < 1e4 ? whole(tightness) : "over 10,000"} times narrower than a Gaussian cloud's. ` +
  "Such a clump can be the deepest place and still be foreign, so the guard sets it aside.";

const restart = (_, { run }) =>
  `FIR starts again on the other ${rows(run.size)}, with depths taken among them alone. ` +
  `The [batch|${whole(run.seed.size)} deepest] are the new first subset.`;

function reweight({ h, fitted, clump: { size }, final: { keptCount } }) {
  const dropped = fitted - size - keptCount;
  return (
    (size ? `The [clump|clump of ${rows(size)}] stays out, however near it lies. Every other row` : "Every row") +
    ` is now measured against the finished subset of ${whole(h)}. The [member|${rows(keptCount)} within the limit] ` +
    `give the final centre and axes, and ${dropped ? `[outside|${whole(dropped)} ${verb(dropped, "is", "are")} left out]` : "none is left out"}.`
  );
}

function map({ final, judged, clump: { size } }) {
  const found = Object.entries({
    "good leverage": "far along the components",
    orthogonal: "far from the components",
    "bad leverage": "far both ways",
    hidden: size ? "within the limits" : "breaking a pattern",
  }).filter(([kind]) => final.counts[kind]);
  const total = found.reduce((sum, [kind]) => sum + final.counts[kind], 0);
  const list = new Intl.ListFormat("en-GB").format(
    found.map(([kind, words]) => `[${kindMark(kind)}|${whole(final.counts[kind])} ${words}]`),
  );
  return (
    `With ${counted(final.components, "component")}, FIR flags ${total ? `${whole(total)} of ${rows(judged)}: ${list}` : `none of the ${rows(judged)}`}.` +
    (size ? ` That includes the whole clump of ${whole(size)}, which is flagged wherever it lies.` : "") +
    (final.expected === null ? "" : ` Chance alone would flag about ${whole(final.expected)}.`)
  );
}

const GROWTH = ["member", "batch", "candidate", "outside"];
const DIRECTION = ["row", ["median", "Median"], ["mad", "One MAD each way"]];

/** For each kind of beat: its name, its caption, its line of the pseudocode, and the marks to explain.
 * @type {Record<string, {name: string, caption: Function, line: string | null, legend: any[]}>} */
export const BEATS = {
  start: { name: "The problem", caption: start, line: null, legend: ["row"] },
  project: { name: "Project onto a direction", caption: project, line: "depth", legend: DIRECTION },
  sweep: { name: "Try many directions", caption: sweep, line: "depth", legend: DIRECTION },
  depth: { name: "Give each row a depth", caption: depth, line: "depth", legend: ["depth"] },
  seed: { name: "Start from the deepest", caption: seed, line: "seed", legend: GROWTH },
  fit: { name: "Fit the axes", caption: fit, line: "fit", legend: GROWTH },
  measure: { name: "Measure distances", caption: measure, line: "measure", legend: GROWTH },
  box: { name: "Draw the box", caption: box, line: "box", legend: GROWTH },
  admit: { name: "Admit the batch", caption: admit, line: "admit", legend: GROWTH },
  clump: { name: "The guard finds a clump", caption: clump, line: "guard", legend: ["member", "candidate"] },
  restart: { name: "Start again without it", caption: restart, line: "guard", legend: GROWTH },
  reweight: { name: "Reweight", caption: reweight, line: "reweight", legend: ["kept", "dropped"] },
  map: { name: "Read the outlier map", caption: map, line: "map", legend: [] },
};

/** @param {import("./story.js").Beat} beat */
export const chapterOf = ({ step, run, chapter, again }) =>
  step
    ? `${again ? "Second run, iteration" : "Iteration"} ${whole(step.iteration)} of ${whole(run.iterations)}`
    : chapter;

function admission(run, row) {
  const joined = run.joined[row];
  if (joined === 0) return "It is among the deepest, so it is in the subset from the start.";
  if (joined > 0) {
    const step = run.steps.find(({ iteration }) => iteration === joined);
    const how = step?.place[row] > step?.inside ? ", from outside the box, to fill the batch" : "";
    return `It gets in at iteration ${whole(joined)}${how}.`;
  }
  const last = run.steps.at(-1);
  if (!last) return "It is not among the deepest, so it stays out.";
  const barred = run.steps.find((step) => boxMark(run, step, row) === "barred");
  if (barred)
    return `It never gets in: it is near enough at iteration ${whole(barred.iteration)}, but the box turns it away.`;
  const boxed = last.place[row] > last.inside ? ", and it is outside the box" : "";
  return `It never gets in: at the last iteration its distance is ${short(last.distance[row])} against a cut of ${short(last.cut)}${boxed}.`;
}

/** Why the row with this number is in no picture. */
export function absence({ total, leftOut, unjudged, within }, number, sampled) {
  if (!(Number.isInteger(number) && number >= 1 && number <= total)) return `There is no row ${number}; the table has ${rows(total)}.`;
  if (leftOut.includes(number)) return `Row ${number} was dropped from the fit, so it takes no part in the run.`;
  if (unjudged.includes(number) || !(sampled || within)) return `Row ${number} is not judged: it has too many gaps.`;
  if (within) return `Row ${number} is not ${sampled ? "in the sample on show of" : "one of"} this run's rows, those where ${within}.`;
  return `Row ${number} is not in the sample on show. A link to Steps with this row brings it in.`;
}

/** What becomes of one row in a run. */
export function rowCaption({ kinds, final, runs, inReference }, run, row) {
  const kind = kinds[final.kind[row]];
  const verdict = `Its verdict is [${kindMark(kind)}|${kind}].`;
  if (!inReference[row]) return `It is no reference row, so it takes no part in the search. ${verdict}`;
  if (!runs[0].depthRank[row])
    return `It has gaps or repeats another row, so it takes no part in the search. ${verdict}`;
  if (!run.depthRank[row])
    return `It belongs to the [clump|clump], so it is set aside, and flagged wherever it lies. ${verdict}`;
  return `Its depth is ${short(run.depth[row])}, number ${whole(run.depthRank[row])} of ${whole(run.size)}. ${admission(run, row)} ${verdict}`;
}
