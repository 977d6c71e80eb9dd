/* The second view: the rows on the axes in use, be they a direction, the subset's or the final ones. */
import { clamp, ellipse, extent, pad, rectangle } from "../drawing/geometry.js";
import { LINES } from "../drawing/marks.js";
import { Plane, SPREAD_AXIS } from "../drawing/plane.js";
import { Scene } from "../drawing/scene.js";
import { MOST_MADS, projectionAt } from "./direction.js";

const RINGS = [1, 2, 3]; // in standard deviations

/** One frame for a whole run, so that the picture does not zoom as the subset grows. */
const runRanges = (run) =>
  (run.ranges ??= ["x", "y"].map((name, axis) => {
    const steps = run.steps.filter((step) => step[name]);
    const edges = steps.flatMap((step) => step.box[axis]);
    const [low, high] = [Math.min(...edges), Math.max(...edges)];
    const reach = 1.2 * (high - low) || Infinity;
    const rows = steps
      .flatMap((step) => extent(step[name], 3))
      .map((edge) => clamp(edge, low - reach, high + reach));
    return pad([Math.min(low, ...rows), Math.max(high, ...rows)], 0.05);
  }));

function addBox(scene, { span, box }) {
  const corners = ([across, up]) => rectangle(across, up ?? [-1, 2]);
  scene.path("span", corners(span), LINES.faint);
  scene.path("box", corners(box), { ...LINES.box, from: corners(span) });
  const look = { colour: "--text-bad-leverage", align: "left", shift: [0, -0.7] };
  scene.text("box label", "box", [box[0][0], box[1]?.[1] ?? SPREAD_AXIS.range[1]], look);
}

function addRings(scene, { spreads: [across, up] }) {
  const look = { ...LINES.robust, outline: false, width: 1, tint: 0.06 };
  for (const ring of RINGS) {
    const outline = ellipse({ x: 0, y: 0, xx: across ** 2, xy: 0, yy: up ** 2 }, ring);
    scene.path(`ring ${ring}`, outline, { ...look, from: outline.map(() => [0, 0]) });
  }
}

function subsetScores({ story, beat, marks }, size) {
  const step = beat.step ?? beat.run.steps.at(-1);
  const [across, up] = runRanges(beat.run);
  const scene = new Scene(size, {
    title: "IPCA space",
    x: { range: across, label: "Subset's first axis", unit: story.unit },
    y: step.y ? { range: up, label: "Subset's second axis", unit: story.unit } : SPREAD_AXIS,
  }).rows(step.x, step.y ?? story.spread, marks, story.known);
  const axis = { ...LINES.axis, width: 1, over: false };
  scene.vertical("second axis", 0, axis);
  if (step.y) scene.horizontal("first axis", 0, axis);
  if (beat.kind === "measure" && step.y) addRings(scene, step);
  if (beat.kind === "box" || beat.kind === "admit") addBox(scene, step);
  return scene;
}

function componentScores(title, { x, y }, { story, marks }, size) {
  const component = (which, values) => ({ name: `${which} component`, values, unit: story.unit });
  const plane = new Plane(component("First", x), y && component("Second", y));
  return plane.scene(size, title).rows(plane.xs, plane.ys, marks, story.known);
}

const inMads = (title, values, range, { story, marks }, size) =>
  new Scene(size, { title, x: { range, label: "MADs from the median" }, y: SPREAD_AXIS })
    .rows(values, story.spread, marks, story.known)
    .vertical("median", 0, LINES.median);

export function scoresScene(moment, size, time) {
  const { story, beat: { kind, step, run } } = moment;
  if (kind === "start") return componentScores("Classical PCA", story.classical, moment, size);
  if (kind === "reweight" || kind === "map")
    return componentScores("Robust PCA", story.final, moment, size);
  if (step || (kind === "clump" && run.steps.length)) return subsetScores(moment, size);
  if (kind === "project" || kind === "sweep") {
    const { scores } = projectionAt(moment, time);
    const scene = inMads("Along the direction", scores, [-MOST_MADS, MOST_MADS], moment, size);
    return scene.path("mad", rectangle([-1, 1], SPREAD_AXIS.range), LINES.mad);
  }
  const outlyingness = run.depth.map((depth) => (depth ? 1 / depth - 1 : NaN));
  return inMads("Worst directions", outlyingness, pad([0, extent(outlyingness)[1]]), moment, size);
}
