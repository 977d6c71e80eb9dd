/* A run of FIR as a list of beats, and the mark of each row in each beat. */
import { indices, jitter } from "./drawing/geometry.js";
import { depthMark, kindMark } from "./drawing/marks.js";
import { unpack } from "./payload.js";

/** @import {Payload, Run, Step} from "./payload.js" */
/**
 * @typedef {{id: string, kind: string, chapter: string, run: Run, step?: Step, previous?: Step, again?: boolean}} Beat
 * @typedef {Payload & {beats: Beat[], everyRow: number[], searched: number[], spread: Float32Array}} Story
 */

/** The ids appear in links, so they must stay as they are. */
function listBeats([first, second]) {
  const beats = (kinds, run, chapter) => kinds.map((kind) => ({ id: kind, kind, run, chapter }));
  const growth = (run, prefix, chapter) =>
    run.steps.flatMap((step, index) =>
      beats(["fit", "measure", "box", "admit"], run, chapter).map((beat) => ({
        ...beat,
        id: `${prefix}${step.iteration}-${beat.kind}`,
        step,
        again: run === second,
        previous: run.steps[index - 1],
      })),
    );
  return [
    beats(["start", "project", "sweep", "depth", "seed"], first, "Depth"),
    growth(first, "", "Growth"),
    second ? [...beats(["clump"], first, "Guard"), ...beats(["restart"], second, "Guard")] : [],
    second ? growth(second, "again-", "Regrowth") : [],
    beats(["reweight", "map"], second ?? first, "Verdict"),
  ].flat();
}

/** @returns {Story} */
export function readStory(packed) {
  const payload = unpack(packed);
  const everyRow = indices(payload.rows.length);
  const searched = everyRow.filter((row) => payload.runs[0].depthRank[row] > 0);
  const spread = Float32Array.from(everyRow, jitter);
  return { ...payload, beats: listBeats(payload.runs), everyRow, searched, spread };
}

/** The index of the beat with this id or, where a refit has done away with it, the nearest like it.
 * @param {Story} story */
export function findBeat(story, id) {
  const { beats, runs } = story;
  const exact = beats.findIndex((beat) => beat.id === id);
  if (exact >= 0) return exact;
  if (id === "clump") return findBeat(story, "reweight") - 1; // both show the finished subset
  if (id === "restart") return findBeat(story, "seed");
  const [, again, iteration, kind] = /^(again-)?(\d+)-(\w+)$/.exec(id) ?? [];
  const run = again ? runs.at(-1) : runs[0];
  const isLike = (beat) =>
    beat.run === run && beat.kind === kind && beat.step?.iteration <= +iteration;
  return Math.max(0, beats.findLastIndex(isLike));
}

/** What the box makes of a candidate. It bars one that would have got in by distance alone. */
export function boxMark(run, step, row) {
  if (step.place[row] <= step.inside) return "candidate";
  return step.rank[row] <= step.taken && run.joined[row] !== step.iteration ? "barred" : "outside";
}

/** @param {Story} story @param {Beat} beat */
function markOf({ runs, clump, final, kinds }, { kind, run, step }, row) {
  if (kind === "map") return kindMark(kinds[final.kind[row]]);
  if (!runs[0].depthRank[row]) return "idle";
  if (clump.rows[row] && (kind === "clump" || run !== runs[0])) return "clump";
  const joined = run.joined[row];
  if (step) {
    if (joined >= 0 && joined < step.iteration) return "member";
    if (kind === "admit" && joined === step.iteration) return "batch";
    return kind === "box" || kind === "admit" ? boxMark(run, step, row) : "candidate";
  }
  if (kind === "depth") return depthMark(1 - run.depthRank[row] / run.size);
  if (kind === "seed" || kind === "restart") return joined === 0 ? "batch" : "candidate";
  if (kind === "clump") return joined >= 0 ? "member" : "candidate";
  if (kind === "reweight") return final.kept[row] ? "kept" : "dropped";
  return "row";
}

export const marksAt = (story, beat) => story.everyRow.map((row) => markOf(story, beat, row));

/** The subset's tally at a beat. @param {Beat} beat */
export function subsetAt({ kind, run, step }) {
  if (step) return kind === "admit" ? step.after : step.before;
  if (kind === "seed" || kind === "restart") return run.seed;
  const finished = ["clump", "reweight", "map"].includes(kind);
  return finished ? (run.steps.at(-1)?.after ?? run.seed) : { size: 0, known: 0 };
}

export const rowName = ({ labels, rows }, row, noun = "Row") =>
  labels?.[row] ? `${labels[row]} (row ${rows[row]})` : `${noun} ${rows[row]}`;
