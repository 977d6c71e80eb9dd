/* One row is dragged through the regions of an outlier map. */
import { el } from "../dom.js";
import { rectangle } from "../player/drawing/geometry.js";
import { kindMark } from "../player/drawing/marks.js";
import { outlierMap } from "../player/scenes/outlier-map.js";
import { centredScene, movableRow, onAxes } from "./plane.js";

const FAR = 200;
const QUADRANTS = [[1, 1], [1, -1], [-1, 1], [-1, -1]];
const KINDS = ["regular", "good leverage", "orthogonal", "bad leverage"];
const MEANINGS = {
  regular: "within both limits",
  "good leverage": "far along the component, but close to it",
  orthogonal: "far from the component, but not far along it",
  "bad leverage": "far along the component and far from it",
  hidden: "within both limits, yet far by its full distance",
};

const tint = (kind) => ({ fill: `--kind-${kindMark(kind)}`, tint: 0.11 });

/** Each kind's range along the component and away from it, given the two limits. */
const regions = (sdLimit, odLimit) =>
  KINDS.map((kind, index) => ({
    kind,
    along: index % 2 ? [sdLimit, FAR] : [0, sdLimit],
    away: index > 1 ? [odLimit, FAR] : [0, odLimit],
  }));

function planeScene(size, fit, xs, ys, marks) {
  const scene = centredScene(size, "Data space, with one component", fit.bounds).rows(xs, ys, marks);
  for (const { kind, along, away } of regions(fit.sdLimit * fit.spreads[0], fit.odLimit)) {
    for (const [right, up] of QUADRANTS) {
      const corners = rectangle(along, away).map(([a, b]) => [a * right, b * up]);
      scene.path(`${kind} ${right} ${up}`, onAxes(fit, corners), tint(kind));
    }
  }
  const row = [xs.at(-1), ys.at(-1)];
  const score = (row[0] - fit.center[0]) * fit.axis[0] + (row[1] - fit.center[1]) * fit.axis[1];
  const [foot] = onAxes(fit, [[score, 0]]);
  return scene
    .path("component", onAxes(fit, [[-FAR, 0], [FAR, 0]]), { stroke: "--muted", width: 1 })
    .path("along", [fit.center, foot], { stroke: "--kind-good-leverage", width: 3 })
    .path("away", [foot, row], { stroke: "--kind-orthogonal", width: 3 });
}

function mapScene(size, fit, marks) {
  const scene = outlierMap(size, fit, marks);
  for (const { kind, along, away } of regions(fit.sdLimit, fit.odLimit)) {
    scene.path(kind, rectangle(along, away), tint(kind));
    const corner = [Math.min(along[1], fit.reach[0]), Math.min(away[1], fit.reach[1])];
    const colour = `--text-${kindMark(kind)}`;
    scene.text(`${kind} label`, kind, corner, { colour, align: "right", shift: [-0.4, 0.8] });
  }
  return scene;
}

export function fourKinds(lesson, first) {
  const [plane, map] = lesson.views("plane", "map");
  const unvisited = new Set(KINDS);
  const tally = el("p.fp-hint", { "data-test": "lesson-visited" });
  movableRow(lesson, plane, first, (fit, xs, ys) => {
    const marks = fit.kinds.map(kindMark);
    const kind = fit.kinds.at(-1);
    plane.show((size) => planeScene(size, fit, xs, ys, marks));
    map.show((size) => mapScene(size, fit, marks));
    unvisited.delete(kind);
    tally.textContent = unvisited.size
      ? `Still to visit: ${[...unvisited].join(", ")}.`
      : "You have visited all four kinds.";
    lesson.say(
      `Your row is [${kindMark(kind)}|${kind}]: ${MEANINGS[kind]}. Its [good-leverage|score distance] is ${fit.sd.at(-1).toFixed(1)} ` +
        `(limit ${fit.sdLimit.toFixed(1)}) and its [orthogonal|orthogonal distance] ${fit.od.at(-1).toFixed(1)} (limit ${fit.odLimit.toFixed(1)}).`,
    );
  });
  map.highlight([{ row: first.x.length - 1, text: "Your row" }]);
  return [lesson.card([plane, map], KINDS.map(kindMark), tally)];
}
