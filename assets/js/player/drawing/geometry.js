/* The little arithmetic that drawing needs. FIR itself runs only on the server. */

// The radius, in standard deviations, of the ellipse that holds 97.5% of a Gaussian cloud.
export const ELLIPSE_RADIUS = Math.sqrt(-2 * Math.log(0.025));
const ELLIPSE_CORNERS = 72;

export const mix = (from, to, share) => from + (to - from) * share;
export const clamp = (value, low, high) => Math.min(high, Math.max(low, value));
export const indices = (length) => new Array(length).fill(0).map((_, index) => index);

/** A steady number in [0, 1) for each row, to spread rows that have only one coordinate. */
export const jitter = (row) => (row * 0.6180339887 + 0.31) % 1;

function sortedFinite(values) {
  const sorted = new Float32Array(values).sort();
  return sorted.subarray(0, sorted.findLastIndex(Number.isFinite) + 1);
}

function quantile(sorted, share) {
  const at = share * (sorted.length - 1);
  return mix(sorted[Math.floor(at)], sorted[Math.ceil(at)], at % 1);
}

export const median = (values) => quantile(sortedFinite(values), 0.5);

/** The place of each value, from 1, in rising order. */
export function ranks(values) {
  const places = new Int32Array(values.length);
  const rising = indices(values.length).sort((a, b) => values[a] - values[b]);
  rising.forEach((row, place) => (places[row] = place + 1));
  return places;
}

/** @param {number[]} range */
export function pad([low, high], share = 0.07) {
  const margin = (high - low) * share || Math.abs(high) * share || 1;
  return [low - margin, high + margin];
}

/** The range of the values, less any so far out that the rest would shrink to a dot. */
export function extent(values, reach = 4) {
  const sorted = sortedFinite(values);
  if (!sorted.length) return [0, 1];
  const [low, high] = [quantile(sorted, 0.1), quantile(sorted, 0.9)];
  const margin = reach * (high - low) || Infinity;
  return [Math.max(sorted[0], low - margin), Math.min(quantile(sorted, 1), high + margin)];
}

/** Points dropped onto a direction: their places, median, MAD, and MADs from the median. */
export function project(xs, ys, angle) {
  const [dx, dy] = [Math.cos(angle), Math.sin(angle)];
  const along = new Float64Array(xs).map((x, row) => x * dx + ys[row] * dy);
  const middle = median(along);
  const mad = median(along.map((place) => Math.abs(place - middle)));
  const score = along.map((place) => (mad > 1e-9 ? (place - middle) / mad : 0));
  return { dx, dy, along, median: middle, mad, score };
}

/** Mean and covariance of the chosen rows of two coordinates. */
export function moments(xs, ys, rows) {
  const sum = (term) => rows.reduce((total, row) => total + term(row), 0);
  const [x, y] = [xs, ys].map((values) => sum((row) => values[row]) / rows.length);
  const product = (a, meanA, b, meanB) =>
    sum((row) => (a[row] - meanA) * (b[row] - meanB)) / Math.max(1, rows.length - 1);
  return { x, y, xx: product(xs, x, xs, x), xy: product(xs, x, ys, y), yy: product(ys, y, ys, y) };
}

/** Corners of an ellipse. The symmetric root keeps each corner on its side as the ellipse turns. */
export function ellipse({ x, y, xx, xy, yy }, radius = ELLIPSE_RADIUS) {
  const root = Math.sqrt(Math.max(0, xx * yy - xy * xy));
  const size = radius / (Math.sqrt(xx + yy + 2 * root) || 1);
  return indices(ELLIPSE_CORNERS).map((corner) => {
    const angle = (2 * Math.PI * corner) / ELLIPSE_CORNERS;
    const [c, s] = [size * Math.cos(angle), size * Math.sin(angle)];
    return [x + (xx + root) * c + xy * s, y + xy * c + (yy + root) * s];
  });
}

/** @param {number[]} across @param {number[]} up */
export const rectangle = ([left, right], [bottom, top]) =>
  [[left, bottom], [right, bottom], [right, top], [left, top]];

/** The ends of two axes that cross at the origin, given how far each reaches. */
export const crossedAxes = ([across, up]) => [[[-across, 0], [across, 0]], [[0, -up], [0, up]]];
