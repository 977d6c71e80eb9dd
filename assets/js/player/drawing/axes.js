/* Scales from values to pixels, and round numbers to mark on them. */
import { figure, short } from "../../wording.js";
import { clamp, indices } from "./geometry.js";

/**
 * @typedef {object} Axis
 * @property {number[]} range
 * @property {string} label
 * @property {string} [warp] "linear", "log" or "root".
 * @property {boolean} [bare] It has no ticks.
 * @property {number} [offset] With `unit`, turns a drawn value back into that of the table.
 * @property {number} [unit]
 */

const WARPS = {
  linear: (value) => value,
  log: (value) => Math.log(Math.max(value, 1e-30)),
  root: (value) => Math.sqrt(Math.max(value, 0)),
};

/** @param {Axis} axis */
export function pixelScale({ range, warp = "linear" }, from, to) {
  const bend = WARPS[warp];
  const low = bend(range[0]);
  const slope = (to - from) / (bend(range[1]) - low);
  const scale = (value) => from + (bend(value) - low) * slope;
  scale.invert = (pixel) => low + (pixel - from) / slope; // linear scales only
  return scale;
}

function tickText(value, step) {
  if (Math.abs(value) < step / 2) return "0";
  const digits = Math.floor(Math.log10(Math.abs(value))) - Math.floor(Math.log10(step));
  const decimals = Math.max(0, -Math.floor(Math.log10(step) + 1e-9));
  const text =
    step >= 1e-5 && step < 1e6
      ? value.toFixed(decimals).replace(/\d+/, (integer) => Number(integer).toLocaleString("en-US"))
      : value.toExponential(clamp(digits, 0, 15)).replace("e+", "e");
  return figure(text).replace(/^-/, "−");
}

function evenTicks({ range, offset = 0, unit = 1 }, wanted) {
  const [low, high] = range.map((value) => offset + value * unit);
  const rough = (high - low) / wanted;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= rough * 0.999) ?? 10);
  const first = Math.ceil(low / step);
  return indices(clamp(Math.floor(high / step) - first + 1, 0, 20) || 0).map((index) => {
    const value = (first + index) * step;
    return { value: (value - offset) / unit, text: tickText(value, step) };
  });
}

/** @param {Axis} axis */
function decadeTicks({ range: [low, high], warp }) {
  const first = warp === "root" ? 0 : Math.floor(Math.log10(low));
  const factors = warp === "log" && high / low > 300 ? [1] : [1, 2, 5];
  return indices(Math.ceil(Math.log10(high)) - first + 1)
    .flatMap((power) => factors.map((factor) => factor * 10 ** (first + power)))
    .filter((value) => value >= low && value <= high)
    .map((value) => ({ value, text: short(value) }));
}

/** Ticks whose labels have room: `room(text)` is the length that one needs along the axis. */
export function ticks(axis, scale, length, room) {
  if (axis.bare) return [];
  const even = (axis.warp ?? "linear") === "linear";
  const all = even ? evenTicks(axis, Math.max(3.5, length / 52)) : decadeTicks(axis);
  let last = -Infinity;
  return all.filter(({ value, text }) => {
    if (Math.abs(scale(value) - last) < room(text)) return false;
    last = scale(value);
    return true;
  });
}
