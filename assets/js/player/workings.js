/* Each formula with this beat's numbers put in, for the row that is followed or else a telling one.
 * The texts are in the notation of pseudocode.js. */
import { short, whole } from "../wording.js";

const squared = (value) => (value < 0 ? `(${short(value)})²` : `${short(value)}²`);

const against = (value, limit) => `${short(value)} ${value <= limit ? "≤" : ">"} ${short(limit)}`;

/** The followed row if it suits, or else the suitable one with the least `order`. */
function example({ everyRow }, followed, suits, order) {
  if (followed >= 0 && suits(followed)) return followed;
  return everyRow.filter(suits).reduce((best, row) => (best < 0 || order(row) < order(best) ? row : best), -1);
}

function depth(story, { run }, followed) {
  const row = example(story, followed, (row) => run.depthRank[row] > 0, (row) => run.depthRank[row]);
  if (row < 0) return null;
  const out = Number((1 / run.depth[row] - 1).toPrecision(3));
  // From the figure as it is printed, so that the reader can check the sum.
  return { row, text: `depth = {1 // 1 + ${short(out)}} = ${short(1 / (1 + out))}` };
}

function measure(story, { step }, followed) {
  const row = example(story, followed, (row) => step.rank[row] > 0, (row) => step.rank[row]);
  if (row < 0 || !step.axes) return null;
  const degrees = step.before.size - 1;
  const scores = [step.x[row], step.y?.[row]].slice(0, step.spreads.length);
  const lengths = step.spreads.map((spread) => spread * Math.sqrt(degrees));
  const terms = scores.map((score, j) => `{${squared(score * story.unit)} // ${squared(lengths[j] * story.unit)}}`);
  const d = step.distance[row] ** 2 / degrees;
  const rest = d - scores.reduce((sum, score, j) => sum + (score / lengths[j]) ** 2, 0);
  if (step.axes > 2) terms.push(`${short(Math.max(rest, 0))} from ${step.axes - 2} more ${step.axes > 3 ? "axes" : "axis"}`);
  return { row, text: `*d* = ${terms.join(" + ")} = ${short(d)}   √(${whole(degrees)} *d*) = ${short(step.distance[row])}` };
}

function reweight(story, _, followed) {
  const { distance, limit } = story.final;
  const row = example(story, followed, (row) => distance[row] > 0, (row) => Math.abs(distance[row] - limit));
  return row < 0 ? null : { row, text: `*c* (*z* − *μ*)′ *Σ*⁻¹ (*z* − *μ*) = ${against(distance[row] ** 2, limit ** 2)}` };
}

function map(story, _, followed) {
  const { unit, final: { x, y, spreads, components, sd, od, sdLimit, odLimit } } = story;
  const row = example(story, followed, () => true, (row) => -Math.max(sd[row] / sdLimit, od ? od[row] / odLimit : 0));
  const scores = [x[row], y?.[row]].slice(0, spreads.length);
  const terms = scores.map((score, j) => `{${squared(score * unit)} // ${short((spreads[j] * unit) ** 2)}}`);
  const rest = sd[row] ** 2 - scores.reduce((sum, score, j) => sum + (score / spreads[j]) ** 2, 0);
  if (components > 2) terms.push(`${short(Math.max(rest, 0))} from ${components - 2} more`);
  const parts = [`SD² = ${terms.join(" + ")}`, `SD = ${against(sd[row], sdLimit)}`, od && `OD = ${against(od[row] * unit, odLimit * unit)}`];
  return { row, text: parts.filter(Boolean).join("   ") };
}

/** @type {Record<string, (story: any, beat: any, followed: number) => {row?: number, text: string} | null>} */
const WORKINGS = {
  depth,
  seed: (_, { run }) => ({ text: `*m* = ${whole(run.seed.size)}   the greatest depth is ${short(run.greatestDepth)}` }),
  fit: ({ unit }, { step: { before, spreads } }) => ({
    text: [`|*H*| = ${whole(before.size)}`, ...spreads.map((spread, j) => `*s*_{${j + 1}} = ${short(spread * unit * Math.sqrt(before.size - 1))}`)].join("   "),
  }),
  measure,
  box: ({ unit }, { step: { span, box } }) => ({
    text: box
      .map((ends, j) => {
        const [a, b, low, high] = [...span[j], ...ends].map((value) => short(value * unit));
        return `*a*_{${j + 1}} = ${a}, *b*_{${j + 1}} = ${b}:  ${low} ≤ *t*_{${j + 1}} ≤ ${high}`;
      })
      .join("   "),
  }),
  admit: ({ h }, { step: { before, taken, after, inside } }) => ({
    text: `|*H*| = ${whole(before.size)} + ${whole(taken)} = ${whole(after.size)} of *h* = ${whole(h)}   ${whole(inside)} in the box`,
  }),
  guard: ({ clump: { tightness } }) => ({ text: `{*a* // *e*} = ${tightness < 1e3 ? short(tightness ** -2) : "next to 0"}` }),
  reweight,
  map,
};

/** `followed` is a row's index, or −1. Gives the text, and the index of any row that it is about. */
export const workings = (line, story, beat, followed) => WORKINGS[line]?.(story, beat, followed) ?? null;
