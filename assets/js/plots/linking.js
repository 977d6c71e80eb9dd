/* Turn hovers, clicks, boxes, lassos and zooms in a plot into the shared selection and detail. */

import * as plotly from "../adapter/plotly.js";
import { afterPaint, on, onActions, press } from "../dom.js";
import * as selection from "../review/selection.js";
import * as api from "../shell/api.js";
import * as toasts from "../shell/toasts.js";
import * as plots from "./plots.js";
import * as rings from "./rings.js";

// On a touch screen a drag should scroll the page, until a tool is chosen.
const touch = matchMedia("(pointer: coarse)");
let tool = !touch.matches && "select";
let adding = false;
let outlining = null; // the plot in which a box or a lasso is being drawn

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
  adding = event.shiftKey || event.ctrlKey || event.metaKey;
  outlining = null;
}

/** Read off the outline as the pointer lifts: plotly's own answer comes up to 100 ms later. */
function pointerUp() {
  const rows = outlining && !rings.isPartial(outlining) && plotly.outlinedRows(outlining);
  if (rows) selection.select(rows, { how: adding ? "add" : "replace" });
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
  rings.paint([plot]);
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
  plot.on("plotly_selecting", () => (outlining = plot));
  plot.on("plotly_selected", (event) => outlined(plot, event));
  plot.on("plotly_relayout", (change) => zoomed(plot, change));
  plot.on("plotly_doubleclick", () => {
    if (tool !== "zoom") selection.clear();
    plots.redraw(plot, plots.wholeFigure(plot));
  });
}

/** Links the plots with `data-linked`. In one with `data-picks`, rows can be hovered and clicked. */
export function start(root, signal) {
  rings.start(root, signal);
  addEventListener("pointerdown", pointerDown, { capture: true, signal });
  addEventListener("pointerup", pointerUp, { capture: true, signal });
  on(root, "firviz:drawing", "[data-linked]", (_, { detail: layout }) => (layout.dragmode = tool));
  on(root, "firviz:drawn", "[data-linked], [data-picks]", (plot, { detail }) => detail.isNew && listen(plot));
  press(root, "tool", tool);
  onActions(root, {
    tool({ dataset }) {
      tool = dataset.tool === tool && touch.matches ? false : dataset.tool;
      press(root, "tool", tool);
      for (const plot of rings.linkedPlots()) plotly.relayout(plot, { dragmode: tool });
      if (tool === "zoom") toasts.say("Drag to zoom in; double-click to see all again.");
    },
  });
}
