/* Predict, then see: at which beats a guess is asked for, and what is said of it. */
import { counted, figure, ordinal, short, whole } from "../wording.js";

export const MOST_GUESSES = 5;

/** The question at this beat, if any: before depth is shown, and as the first, middle and last iterations start.
 * @param {import("./story.js").Story} story @param {import("./story.js").Beat} beat */
export function questionAt(story, { kind, run, step, id }) {
  if (kind === "start") return { run, step: null, answer: "seed", size: run.seed.size, among: run.size };
  const { steps } = run;
  if (kind !== "fit" || ![steps[0], steps[steps.length >> 1], steps.at(-1)].includes(step)) return null;
  return { run, step, answer: id.replace("fit", "admit"), size: step.taken, among: step.candidates };
}

export const canGuess = ({ run, step }, row) => (step ? step.rank : run.depthRank)[row] > 0;

export const getsIn = ({ run, step }, row) => run.joined[row] === (step?.iteration ?? 0);

export function why(question, row) {
  const { run, step, size } = question;
  if (!step) return `its depth, ${short(run.depth[row])}, ranks ${ordinal(run.depthRank[row])}, and ${whole(size)} are taken`;
  const distance = `its distance, ${short(step.distance[row])}, ranks ${ordinal(step.rank[row])}`;
  if (step.place[row] > step.inside)
    return getsIn(question, row) ? "it is outside the box, but fills the batch" : `${distance}, and it is outside the box`;
  return `${distance}, and the cut is at ${short(step.cut)}`;
}

export function score(question, rows, dimensions) {
  const right = rows.filter((row) => getsIn(question, row)).length;
  const byChance = (rows.length * question.size) / question.among;
  const hidden = right < rows.length && dimensions > 2 ? ` FIR measures in ${dimensions} dimensions, and the pictures show two.` : "";
  return `${whole(right)} of your ${counted(rows.length, "row")} got in; chance would give ${figure(byChance.toFixed(1))}.${hidden}`;
}
