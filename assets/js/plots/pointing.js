/* Find the painted row under the pointer, and name it in a tip. */

import { el, find } from "../dom.js";
import { eachInView } from "./crowds.js";

const ENTITIES = { "&amp;": "&", "&lt;": "<", "&gt;": ">", "&#37;": "%", "&#36;": "$" };
/** Users' text is in a figure as plotly wants it. */
const unescaped = (text = "") => text.replace(/&[#\w]+;/g, (entity) => ENTITIES[entity] ?? entity);

/** The nearest row within reach, with its place in the plot; or null. */
export function rowAt(plot, { clientX, clientY, pointerType }) {
  const { left, top } = plot.getBoundingClientRect();
  let [found, least] = [null, (pointerType === "touch" ? 22 : 12) ** 2];
  for (const crowd of plot.crowds) {
    eachInView(plot, crowd, (i, x, y) => {
      const distance = (left + x - clientX) ** 2 + (top + y - clientY) ** 2;
      if (distance <= least) [found, least] = [{ crowd, i, x, y }, distance];
    });
  }
  if (!found) return null;
  const { crowd, i, x, y } = found;
  return { row: crowd.rows[i], name: unescaped(crowd.names?.[i]), label: unescaped(crowd.label), x, y };
}

/** `cells` are pairs of a column and its text. One of them may say what the mark's `label` does. */
function showTip(plot, { row, name, label, x, y, cells = [] }) {
  const isSaid = cells.some(([column]) => label.startsWith(`${column}: `));
  const tip = el(
    "div.plot-tip",
    {},
    el("div", {}, el("b", {}, `Row ${row}`), name && ` ${name}`),
    !isSaid && el("div", {}, label),
    cells.map(([column, text]) => el("div", {}, el("span", {}, `${column}: `), text || "missing")),
  );
  hideTip(plot);
  plot.after(tip);
  const [width, height] = [tip.offsetWidth, tip.offsetHeight];
  const left = x + 14 + width < plot.clientWidth ? x + 14 : Math.max(0, x - 14 - width);
  tip.style.translate = `${left}px ${y + 10 + height < plot.clientHeight ? y + 10 : y - 10 - height}px`;
}

const hideTip = (plot) => find(".plot-tip", plot.parentElement)?.remove();

/** `onHover` is given the row or null, and may resolve with more for the tip: its `name` and `cells`. */
export function watch(plot, onHover = null) {
  let [pointed, isPlotlys] = [null, false];
  async function point(found) {
    if (found?.row === pointed?.row) return;
    pointed = found;
    if (found) showTip(plot, found);
    else hideTip(plot);
    const more = await onHover?.(found?.row ?? null);
    if (more && found && pointed === found) showTip(plot, { ...found, ...more });
  }
  plot.addEventListener("pointermove", (event) => point(event.buttons || isPlotlys ? null : rowAt(plot, event)));
  for (const type of ["pointerleave", "wheel", "firviz:drawn"]) plot.addEventListener(type, () => point(null), { passive: true });
  plot.on("plotly_hover", () => {
    isPlotlys = true;
    point(null);
  });
  plot.on("plotly_unhover", () => (isPlotlys = false));
}
