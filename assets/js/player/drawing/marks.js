/* How rows and lines look. No two marks differ by colour alone. */
import { clamp, indices } from "./geometry.js";

const CIRCLE = "M-1 0a1 1 0 1 0 2 0a1 1 0 1 0-2 0";
const CROSS = "M-.85-.85L.85.85M-.85.85L.85-.85";
const PLUS = "M-1.1 0H1.1M0-1.1V1.1";
const SQUARE = "M-.9-.9H.9V.9H-.9z";
const DIAMOND = "M0-1.3L1.3 0 0 1.3-1.3 0z";
const TRIANGLE = "M0-1.25L1.2.9H-1.2z";
const STAR = "M0-1.5L.4-.5 1.43-.46.62.22.88 1.2 0 .66-.88 1.2-.62.22-1.43-.46-.4-.5z";
/** By plotly's names for them. */
export const OUTLINES = { circle: CIRCLE, square: SQUARE, diamond: DIAMOND, "triangle-up": TRIANGLE, star: STAR };
const DEPTH_SHADES = 9;

/** `reach` is how far the outline and its stroke extend, and `weight` the stroke's width, in radii. */
function mark(label, outline, size, look) {
  const reach = outline === CIRCLE ? 1.2 : 1.5;
  return { label, outline, size, reach, alpha: 1, weight: 0.36, ...look };
}

function depthShade(shade) {
  const share = shade / (DEPTH_SHADES - 1);
  const fill =
    `color-mix(in oklab, --ink ${Math.max(0, share - 0.6) * 110}%, ` +
    `color-mix(in oklab, --kind-good-leverage ${Math.min(1, share / 0.6) * 100}%, --line))`;
  return mark("", CIRCLE, 0.85 + 0.4 * share, { fill, stroke: "--kind-regular", weight: 0.2 });
}

export const DEPTH_MARKS = indices(DEPTH_SHADES).map((shade) => `depth-${shade}`);

// Later marks are painted over earlier ones.
export const MARKS = {
  known: mark("Known outlier", CIRCLE, 2, { stroke: "--ink", alpha: 0.7, weight: 0.2 }),
  idle: mark("Not searched", CIRCLE, 0.55, { fill: "--kind-regular", alpha: 0.55 }),
  row: mark("Row", CIRCLE, 0.95, { fill: "--kind-regular", alpha: 0.85 }),
  regular: mark("Regular", CIRCLE, 0.95, { fill: "--kind-regular", alpha: 0.85 }),
  candidate: mark("Candidate", CIRCLE, 0.85, { stroke: "--muted", alpha: 0.8 }),
  outside: mark("Outside the box", CROSS, 0.95, { stroke: "--kind-bad-leverage" }),
  dropped: mark("Left out", CROSS, 0.95, { stroke: "--kind-bad-leverage" }),
  member: mark("Subset", CIRCLE, 1, { fill: "--accent", alpha: 0.9 }),
  kept: mark("Kept", CIRCLE, 1, { fill: "--accent", alpha: 0.9 }),
  clump: mark("Clump", PLUS, 1.15, { stroke: "--kind-hidden" }),
  "good-leverage": mark("Good leverage", DIAMOND, 1.1, { fill: "--kind-good-leverage" }),
  orthogonal: mark("Orthogonal", TRIANGLE, 1.1, { fill: "--kind-orthogonal" }),
  "bad-leverage": mark("Bad leverage", SQUARE, 1.1, { fill: "--kind-bad-leverage" }),
  hidden: mark("Hidden", STAR, 1.15, { fill: "--kind-hidden" }),
  barred: mark("Turned away", CROSS, 1.6, { stroke: "--kind-bad-leverage", weight: 0.75 }),
  batch: mark("New batch", CIRCLE, 1.3, { fill: "--kind-orthogonal", stroke: "--ink", weight: 0.2 }),
  ...Object.fromEntries(DEPTH_MARKS.map((name, shade) => [name, depthShade(shade)])),
};

export const MARK_ORDER = Object.keys(MARKS);
export const depthMark = (share) => DEPTH_MARKS[Math.round(clamp(share, 0, 1) * (DEPTH_SHADES - 1))];
export const kindMark = (kind) => kind.replace(" ", "-");

/** Their classes in the style sheet give legends and captions the same colours.
 * A line lies under the rows unless it is `over`, or an `outline` that a crowd would hide. */
export const LINES = {
  classical: { stroke: "--muted", width: 1.5, dash: [6, 5], outline: true },
  robust: { stroke: "--accent", width: 2, fill: "--accent", tint: 0.09, outline: true },
  axis: { stroke: "--ink", width: 1.5, over: true },
  box: { stroke: "--kind-bad-leverage", width: 1.75, fill: "--kind-bad-leverage", tint: 0.035, outline: true },
  limit: { stroke: "--ink", width: 1.25, dash: [5, 4] },
  faint: { stroke: "--kind-regular", width: 1, dash: [2, 3] },
  drop: { stroke: "--line", width: 1 },
  median: { stroke: "--kind-good-leverage", width: 2 },
  mad: { fill: "--kind-good-leverage", tint: 0.13 },
  taken: { fill: "--kind-orthogonal", tint: 0.14 },
  grid: { stroke: "--grid", width: 1 },
};
