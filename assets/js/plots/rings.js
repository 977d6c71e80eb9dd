/* Ring the selected rows and the hovered one in every linked plot. The rings are drawn on a canvas
   over the plot, since having plotly restyle thousands of points takes ten times as long. */

import * as plotly from "../adapter/plotly.js";
import { findAll, on } from "../dom.js";
import * as selection from "../review/selection.js";
import * as api from "../shell/api.js";
import { layer } from "./crowds.js";

const REDRAWS_MS = 200; // plots are drawn in a burst
let placed = null; // from the server, where the plots do not draw every row
let asked = null;
let timer = null;

export const linkedPlots = () => findAll(".plot-canvas[data-linked]").filter(plotly.traces);
/** Whether it draws only some of the rows. */
export const isPartial = (plot) => plot.layout.meta.partial;

/** The data coordinates of the drawn rows that pass the test. */
function drawnPoints(plot, wanted) {
  const points = { x: [], y: [] };
  for (const trace of plotly.traces(plot)) {
    trace.customdata?.forEach((row, i) => {
      if (!wanted(row)) return;
      points.x.push(trace.x[i]);
      points.y.push(trace.y[i]);
    });
  }
  return points;
}

function ring(context, plot, points, radius) {
  plotly.eachInView(plot, points, (x, y) => {
    // One path for all the rings would be far slower to paint where they overlap.
    context.beginPath();
    context.arc(x, y, radius, 0, 2 * Math.PI);
    context.stroke();
  });
}

export function paint(plots = linkedPlots()) {
  const style = getComputedStyle(document.documentElement);
  const [ink, accent] = ["--ink", "--accent"].map((name) => style.getPropertyValue(name));
  for (const plot of plots) {
    const context = layer(plot, "rings", (canvas) => plotly.putUnderTooltips(plot, canvas));
    const selected = (isPartial(plot) && placed?.[plot.dataset.plot]) || drawnPoints(plot, selection.has);
    const few = selected.x.length <= 60;
    Object.assign(context, { strokeStyle: ink, lineWidth: few ? 1.4 : 1, globalAlpha: few ? 0.9 : 0.55 });
    ring(context, plot, selected, few ? 6.5 : 4);
    const lit = drawnPoints(plot, (row) => row === selection.hovered);
    Object.assign(context, { strokeStyle: accent, lineWidth: 2.5, globalAlpha: 1 });
    ring(context, plot, lit, 9);
    Object.assign(plot.dataset, { ringed: selected.x.length, lit: lit.x.length ? selection.hovered : "" });
  }
}

async function placeSelection() {
  placed = asked = null;
  if (!selection.count || !linkedPlots().some(isPartial)) return;
  const answer = (asked = api.attempt("marks", { selection: selection.encoded }));
  const places = await answer;
  if (answer !== asked) return;
  placed = places;
  paint();
}

export function start(root, signal) {
  on(root, "firviz:drawn", "[data-linked]", (plot) => {
    placed = null;
    paint([plot]);
    clearTimeout(timer);
    timer = setTimeout(placeSelection, REDRAWS_MS);
  });
  selection.onChange(() => {
    placeSelection();
    paint();
  }, signal);
  selection.onHover(() => paint(), signal);
  const themes = new MutationObserver(() => paint());
  themes.observe(document.documentElement, { attributeFilter: ["data-bs-theme"] });
  signal.addEventListener("abort", () => themes.disconnect());
}
