/* Paint crowded traces on a canvas under the plot: thousands of SVG marks make every frame slow.
   Plotly still holds every point, for hover and selection, but draws one, as the pattern. */

import * as plotly from "../adapter/plotly.js";
import { el, find } from "../dom.js";

const CROWD = 40;

export function thinOut(traces) {
  for (const trace of traces) {
    if (trace.mode !== "markers" || !(trace.customdata?.length > CROWD)) continue;
    trace.marker = { ...trace.marker, maxdisplayed: 1, opacity: 0 };
  }
}

const layerOf = (plot, name) => find(`[data-layer=${name}]`, plot.parentElement);

/** A cleared canvas of the plot's size, in CSS pixels. `place` puts it on the page, once. */
export function layer(plot, name, place) {
  const canvas = layerOf(plot, name) ?? el("canvas.plot-paint", { "data-layer": name, "aria-hidden": "true" });
  if (!canvas.parentElement) place(canvas);
  const ratio = devicePixelRatio;
  Object.assign(canvas, { width: plot.clientWidth * ratio, height: plot.clientHeight * ratio });
  const context = canvas.getContext("2d");
  context.scale(ratio, ratio);
  return context;
}

export function paint(plot) {
  const crowds = plotly.traces(plot).filter((trace) => trace.marker?.maxdisplayed === 1);
  if (!crowds.length && !layerOf(plot, "crowds")) return;
  const context = layer(plot, "crowds", (canvas) => plot.before(canvas));
  for (const trace of crowds) {
    const shape = new Path2D(plotly.markPath(plot, trace));
    context.fillStyle = trace.marker.color;
    plotly.eachInView(plot, trace, (x, y) => {
      context.translate(x, y);
      context.fill(shape);
      context.translate(-x, -y);
    });
  }
}
