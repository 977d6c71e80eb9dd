/* Marks outside the canvas: in legends, and as the colours of words. */
import { el, svg } from "../dom.js";
import { DEPTH_MARKS, MARKS } from "./drawing/marks.js";

const css = (colour) => colour?.replace(/--[a-z-]+/g, "var($&)") ?? "none";

export function markIcon(name) {
  const { outline, size, fill, stroke, weight } = MARKS[name];
  const scale = Math.min(size, 1.4);
  const path = svg("path", { d: outline, transform: `scale(${scale})` });
  Object.assign(path.style, { fill: css(fill), stroke: css(stroke), strokeWidth: weight / scale });
  return svg("svg", { viewBox: "-1.8 -1.8 3.6 3.6", class: "fp-glyph", "aria-hidden": "true" }, path);
}

/** An entry is a mark's name, [a mark's name, other words], or [a line's class, words]. */
export const legendItems = (entries) =>
  entries.map((entry) => {
    if (entry === "depth") return el("li", {}, "Shallow", DEPTH_MARKS.map(markIcon), "Deep");
    const [name, label] = typeof entry === "string" ? [entry, MARKS[entry].label] : entry;
    return el("li", {}, MARKS[name] ? markIcon(name) : el(`i.fp-line.fp-${name}`), label);
  });

/** Nodes for a sentence of ours, in which "[member|some words]" takes that mark's colour. */
export const colouredWords = (sentence) =>
  sentence.split(/(\[[a-z-]+\|[^\]]+\])/).map((part, index) => {
    const [mark, text] = part.slice(1, -1).split("|");
    return index % 2 ? el(`b.fp-word.fp-${mark}`, {}, text) : part;
  });
