/* plotly.js, with every use of its private parts. tests/browser/test_adapter.py checks each. */

import { el } from "../dom.js";

const CONFIG = { displayModeBar: false, showSendToCloud: false, showTips: false, doubleClick: false };

export const load = () =>
  new Promise((onload, onerror) => {
    document.head.append(el("script", { src: new URL("../vendor/plotly.js", import.meta.url), onload, onerror }));
  });

export const draw = (plot, data, layout) => Plotly.react(plot, data, layout, CONFIG);
export const relayout = (plot, changes) => Plotly.relayout(plot, changes);
export const purge = (plot) => Plotly.purge(plot);
export const downloadImage = (figure, options) => Plotly.downloadImage(figure, options);

/** With their packed numbers unpacked. Undefined until the plot is drawn. */
export const traces = (plot) => plot._fullData;

/** Calls `visit` with the pixel position of each point that is within the axes. */
export function eachInView(plot, points, visit) {
  const { xaxis, yaxis } = plot._fullLayout;
  points.x.forEach((value, i) => {
    const [x, y] = [xaxis.c2p(value), yaxis.c2p(points.y[i])];
    if (x >= 0 && x <= xaxis._length && y >= 0 && y <= yaxis._length) visit(xaxis._offset + x, yaxis._offset + y);
  });
}

/** The SVG path of a trace's first mark, if one is drawn. */
export const markPath = (plot, trace) => plot.querySelector(`.trace${trace.uid} .point`)?.getAttribute("d");

export const putUnderTooltips = (plot, element) => plot.querySelector(".hoverlayer").closest("svg").before(element);

/** The rows within the box or lasso that is being drawn, if there is one. */
export function outlinedRows(plot) {
  const outline = plot.querySelector(".zoomlayer .select-outline");
  if (!outline) return null;
  const { xaxis, yaxis } = plot._fullLayout;
  const within = (x, y) => outline.isPointInFill({ x: xaxis.c2p(x), y: yaxis.c2p(y) });
  return traces(plot).flatMap(({ customdata = [], x, y }) => customdata.filter((_, i) => within(x[i], y[i])));
}
