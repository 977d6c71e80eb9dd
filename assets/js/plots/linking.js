/* Turn hovers, clicks, boxes, lassos and zooms in a plot into the shared selection and detail. */

import * as plotly from "../adapter/plotly.js";
import { afterPaint, el, find, on, onActions, press } from "../dom.js";
import * as selection from "../review/selection.js";
import * as api from "../shell/api.js";
import * as toasts from "../shell/toasts.js";
import * as crowds from "./crowds.js";
import * as plots from "./plots.js";
import * as pointing from "./pointing.js";
import * as rings from "./rings.js";

const RESTING_MS = 80;
const DOUBLE_CLICK_MS = 320;
// On a touch screen a drag should scroll the page, until a tool is chosen.
const touch = matchMedia("(pointer: coarse)");
let tool = !touch.matches && "select";
let adding = false;
let pressed = null; // the linked plot in which the pointer went down, and where
let click = null; // the timer of a click that may yet prove half of a double one

const isSteering = () => tool === "zoom" || tool === "pan";
const rowOf = (event) => event.points?.[0]?.customdata ?? null;

/** A box or a lasso as corners, in the axes' own units. */
function corners(plot, { range, lassoPoints }) {
  const outline = lassoPoints ?? {
    x: [range.x[0], range.x[1], range.x[1], range.x[0]],
    y: [range.y[0], range.y[0], range.y[1], range.y[1]],
  };
  const linear = (values, axis) => (axis.type === "log" ? values.map(Math.log10) : values);
  return { x: linear(outline.x, plot.layout.xaxis), y: linear(outline.y, plot.layout.yaxis) };
}

function pointerDown(event) {
  if (event.target.closest?.(".plot-canvas")) clearTimeout(click);
  adding = event.shiftKey || event.ctrlKey || event.metaKey;
  const plot = event.target.closest?.(".plot-canvas[data-linked]");
  pressed = plot && !event.button && plotly.isDrawn(plot) ? { plot, x: event.clientX, y: event.clientY } : null;
}

/** The painted rows within an outline, looked up in a picture of it. */
function rowsWithin(plot, outline) {
  const [width, height] = plotly.size(plot);
  const pen = el("canvas", { width, height }).getContext("2d", { willReadFrequently: true });
  pen.translate(...plotly.scales(plot).map(({ start }) => start));
  pen.fill(new Path2D(outline), "evenodd");
  const [{ data }, rows] = [pen.getImageData(0, 0, width, height), []];
  for (const crowd of plot.crowds) {
    crowds.eachInView(plot, crowd, (i, x, y) => data[4 * ((y | 0) * width + (x | 0)) + 3] > 127 && rows.push(crowd.rows[i]));
  }
  return rows;
}

/** Read off the outline as the pointer lifts: plotly's own answer comes up to 100 ms later. */
function pointerUp(event) {
  if (!pressed) return;
  const { plot, x, y } = pressed;
  const outline = plotly.outline(plot);
  pressed = null;
  if (Math.hypot(event.clientX - x, event.clientY - y) < 5) {
    const found = pointing.rowAt(plot, event);
    const choose = () => found && selection.select([found.row], { how: adding ? "toggle" : "replace" });
    if (isSteering()) click = setTimeout(choose, DOUBLE_CLICK_MS);
    else choose();
  } else if (outline && !rings.isPartial(plot)) {
    selection.select(rowsWithin(plot, outline), { how: adding ? "add" : "replace" });
  }
}

/** Resolves with the row's name and cells, if the pointer rests on it. */
async function hovered(plot, row) {
  selection.hover(row);
  await new Promise((resolve) => setTimeout(resolve, RESTING_MS));
  return row && row === selection.hovered && api.call("row", { row, plot: plot.dataset.plot }).catch(() => null);
}

async function outlined(plot, event) {
  if (!event?.range && !event?.lassoPoints) return;
  if (rings.isPartial(plot)) {
    const rows = api.attempt("outline", { plot: plot.dataset.plot, ...corners(plot, event) });
    await selection.selectAnswer(rows, { how: adding ? "add" : "replace" });
  }
  // Plotly's own outline and dimming would belong to this plot alone.
  afterPaint(() => plots.redraw(plot));
}

async function zoomed(plot, change) {
  if (!("xaxis.range[0]" in change || "yaxis.range[0]" in change)) return;
  const whole = plots.wholeFigure(plot);
  const { xaxis, yaxis } = plot.layout;
  const detail = await api.attempt("zoom", { plot: plot.dataset.plot, x: xaxis.range, y: yaxis.range });
  if (detail && plots.wholeFigure(plot) === whole) plots.redraw(plot, detail);
}

function listen(plot) {
  plot.on("plotly_click", (event) => {
    if (rowOf(event)) selection.select([rowOf(event)], { how: adding ? "toggle" : "replace" });
  });
  plot.on("plotly_hover", (event) => selection.hover(rowOf(event)));
  plot.on("plotly_unhover", () => selection.hover(null));
  if (!plot.dataset.linked) return;
  pointing.watch(plot, (row) => hovered(plot, row));
  plot.on("plotly_selected", (event) => outlined(plot, event));
  if (!plot.dataset.steered) plot.on("plotly_relayout", (change) => zoomed(plot, change));
  plot.on("plotly_doubleclick", () => {
    clearTimeout(click);
    if (!isSteering()) selection.clear();
    if (!plot.dataset.steered) plots.redraw(plot, plots.wholeFigure(plot));
  });
}

/** Links the plots with `data-linked`. In one with `data-picks`, rows can be hovered and clicked.
    The page of one with `data-steered` follows its pans and zooms itself. */
export function start(root, signal) {
  rings.start(root, signal);
  addEventListener("pointerdown", pointerDown, { capture: true, signal });
  addEventListener("pointerup", pointerUp, { capture: true, signal });
  on(root, "firviz:drawing", "[data-linked]", (_, { detail: layout }) => (layout.dragmode = tool));
  on(root, "firviz:drawn", "[data-linked], [data-picks]", (plot, { detail }) => detail.isNew && listen(plot));
  if (tool === "pan" && !find("[data-tool=pan]", root)) tool = !touch.matches && "select";
  press(root, "tool", tool);
  onActions(root, {
    tool({ dataset }) {
      tool = dataset.tool === tool && touch.matches ? false : dataset.tool;
      press(root, "tool", tool);
      for (const plot of rings.linkedPlots()) plotly.relayout(plot, { dragmode: tool });
      if (tool === "zoom") toasts.say("Drag to zoom in; double-click to see all again.");
      if (tool === "pan") toasts.say("Drag to pan, and scroll to zoom; double-click to see all again.");
    },
  });
}
