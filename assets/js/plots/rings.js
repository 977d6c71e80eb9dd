/* Show the selected rows and the hovered one in every linked plot: rings on a canvas over the plot,
   and where many are selected, the others faded. Having plotly restyle them takes ten times as long. */

import * as plotly from "../adapter/plotly.js";
import { findAll, on } from "../dom.js";
import * as selection from "../review/selection.js";
import * as api from "../shell/api.js";
import * as crowds from "./crowds.js";

const REDRAWS_MS = 200; // plots are drawn in a burst
const FEW = 60;
let placed = null; // from the server, where the plots do not have a mark for every row
let asked = null;
let timer = null;

export const linkedPlots = () => findAll(".plot-canvas[data-linked]").filter(plotly.isDrawn);
/** Whether it has marks for only some of the rows, and a density for the rest. */
export const isPartial = (plot) => plot.layout.meta.partial;

/** The positions of the painted rows that pass the test. */
function paintedPoints(plot, wanted) {
  const points = { x: [], y: [] };
  for (const { rows, x, y } of plot.crowds) {
    for (let i = 0; i < rows.length; i += 1) {
      if (!wanted(rows[i])) continue;
      points.x.push(x[i]);
      points.y.push(y[i]);
    }
  }
  return points;
}

function ring(context, plot, points, radius) {
  crowds.eachInView(plot, points, (_, x, y) => {
    // One path for all the rings would be far slower to paint where they overlap.
    context.beginPath();
    context.arc(x, y, radius, 0, 2 * Math.PI);
    context.stroke();
  });
}

const NONE = { x: [], y: [] };
const selectedIn = new WeakMap(); // a plot → the positions of its selected rows

export function paint(plots = linkedPlots()) {
  const style = getComputedStyle(document.documentElement);
  const [ink, accent] = ["--ink", "--accent"].map((name) => style.getPropertyValue(name));
  for (const plot of plots) {
    const context = crowds.layer(plot, "rings", (canvas) => plotly.putUnderTooltips(plot, canvas));
    const selected = (isPartial(plot) && placed?.[plot.dataset.plot]) || (selectedIn.get(plot) ?? NONE);
    const few = selection.count <= FEW;
    Object.assign(context, { strokeStyle: ink, lineWidth: few ? 1.4 : 1, globalAlpha: few ? 0.9 : 0.55 });
    if (few || isPartial(plot)) ring(context, plot, selected, few ? 7 : 3);
    const { hovered } = selection;
    const lit = hovered ? paintedPoints(plot, (row) => row === hovered) : NONE;
    Object.assign(context, { strokeStyle: accent, lineWidth: 2.5, globalAlpha: 1 });
    ring(context, plot, lit, 9);
    Object.assign(plot.dataset, { ringed: selected.x.length, lit: lit.x.length ? hovered : "" });
  }
}

/** Gives whether that changes which rows are faded. */
function fadeOthers(plot) {
  const before = plot.isChosen;
  plot.isChosen = selection.count > FEW ? selection.has : null;
  return before || plot.isChosen;
}

function showSelected(plot) {
  selectedIn.set(plot, selection.count ? paintedPoints(plot, selection.has) : NONE);
  paint([plot]);
}

async function placeSelection() {
  placed = asked = null;
  const plots = linkedPlots().filter(isPartial).map(({ dataset }) => dataset.plot).join(" ");
  if (!selection.count || !plots) return;
  const answer = (asked = api.attempt("marks", { selection: selection.encoded, plots }));
  const places = await answer;
  if (answer !== asked) return;
  placed = places;
  paint();
}

export function start(root, signal) {
  on(root, "firviz:drawing", "[data-linked]", fadeOthers);
  on(root, "firviz:moved", "[data-linked]", (plot) => (selection.count || plot.dataset.lit) && paint([plot]));
  on(root, "firviz:drawn", "[data-linked]", (plot) => {
    placed = null;
    showSelected(plot);
    clearTimeout(timer);
    timer = setTimeout(placeSelection, REDRAWS_MS);
  });
  selection.onChange(() => {
    placeSelection();
    for (const plot of linkedPlots()) {
      if (fadeOthers(plot)) crowds.paint(plot);
      showSelected(plot);
    }
  }, signal);
  selection.onHover(() => paint(), signal);
  const themes = new MutationObserver(() => paint());
  themes.observe(document.documentElement, { attributeFilter: ["data-bs-theme"] });
  signal.addEventListener("abort", () => themes.disconnect());
}
