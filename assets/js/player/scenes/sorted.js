/* The third view: the rows in order of depth or distance, and at the end the outlier map. */
import { whole } from "../../wording.js";
import { clamp, extent, pad, ranks, rectangle } from "../drawing/geometry.js";
import { LINES } from "../drawing/marks.js";
import { Scene } from "../drawing/scene.js";
import { MOST_MADS, projectionAt } from "./direction.js";
import { outlierMap } from "./outlier-map.js";

const onlyPlaced = (marks, places) => marks.map((mark, row) => (places[row] > 0 ? mark : null));
const nearestFirst = (length) => ({ range: pad([1, length], 0.04), label: "Rows, nearest first" });

/** A square-root axis gives the front of the queue, where the cut falls, more room. */
const queueAxis = (length, label) => ({ range: [0.3, length * 1.04 + 0.5], warp: "root", label });

function addCut(scene, taken, text) {
  scene.path("taken", rectangle([0, taken + 0.5], scene.range.y), LINES.taken);
  scene.vertical("cut", taken + 0.5, LINES.limit);
  const look = { align: "left", shift: [0.5, 0.8], colour: "--text-orthogonal" };
  return scene.text("cut label", text, [taken + 0.5, scene.range.y[1]], look);
}

function againstLimit(title, { distance, limit }, { story, marks }, size) {
  const shown = story.searched.map((row) => distance[row]);
  const places = new Int32Array(marks.length);
  ranks(shown).forEach((rank, index) => (places[story.searched[index]] = rank));
  const y = { range: [0, Math.max(extent(shown, 8)[1], limit) * 1.1], label: "Distance" };
  return new Scene(size, { title, x: nearestFirst(shown.length), y })
    .rows(places, distance, onlyPlaced(marks, places), story.known)
    .limit(limit);
}

function outlyingness(moment, size, time) {
  const { scores } = projectionAt(moment, time);
  const away = scores.map((score) => (Number.isNaN(score) ? Infinity : Math.abs(score)));
  const marks = moment.marks.map((mark) => (mark === "idle" ? null : mark));
  return new Scene(size, {
    title: "How far out",
    x: nearestFirst(moment.story.searched.length),
    y: { range: [-0.3, MOST_MADS], label: "MADs from the median" },
  }).rows(ranks(away), away, marks, moment.story.known);
}

function depths({ story, beat: { run, kind }, marks }, size) {
  const scene = new Scene(size, {
    title: "Depths",
    x: queueAxis(run.size, "Rows, deepest first"),
    y: { range: [0, run.greatestDepth * 1.15], label: "Depth" },
  }).rows(run.depthRank, run.depth, onlyPlaced(marks, run.depthRank), story.known);
  if (kind === "depth" || kind === "clump") return scene;
  return addCut(scene, run.seed.size, `the ${whole(run.seed.size)} deepest`);
}

/** One range for the whole run, unless a tight subset makes the distances leap from step to step. */
function distanceRange(run, step) {
  const own = ({ nearest, cut, farthest }) => {
    const middle = cut || farthest || 1;
    return [Math.max(nearest, middle / 30) / 1.3, clamp(farthest, middle, middle * 1e4) * 1.4];
  };
  const ends = run.steps.flatMap(own);
  const [low, high] = [Math.min(...ends), Math.max(...ends)];
  return high / low < 500 ? [low, high] : own(step);
}

function distances({ story, beat: { run, kind }, marks }, step, size) {
  const places = kind === "measure" ? step.rank : step.place;
  const waiting = onlyPlaced(marks, places).map((mark) => (mark === "member" ? null : mark));
  const scene = new Scene(size, {
    title: "Distances",
    x: queueAxis(run.size - run.seed.size, "Candidates, in order"),
    y: { range: distanceRange(run, step), warp: "log", label: "Distance from the subset" },
  }).rows(places, step.distance, waiting, story.known);
  return kind === "fit" ? scene : addCut(scene, step.taken, `cut after ${whole(step.taken)}`);
}

export function sortedScene(moment, size, time) {
  const { story, beat: { kind, step, previous }, marks } = moment;
  if (kind === "start") return againstLimit("Classical distances", story.classical, moment, size);
  if (kind === "project" || kind === "sweep") return outlyingness(moment, size, time);
  if (kind === "reweight") return againstLimit("Robust distances", story.final, moment, size);
  if (kind === "map") return outlierMap(size, story.final, marks, story).labelPile();
  // While the axes are fitted, the last iteration's queue is still on show.
  const measured = kind === "fit" ? previous : step;
  return measured ? distances(moment, measured, size) : depths(moment, size);
}
