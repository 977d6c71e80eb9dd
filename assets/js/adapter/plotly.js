/* plotly.js, with every use of its private parts. tests/browser/test_adapter.py checks each. */

import { el } from "../dom.js";

const CONFIG = { displayModeBar: false, showSendToCloud: false, showTips: false, doubleClick: false };

export const load = () =>
  new Promise((onload, onerror) => {
    document.head.append(el("script", { src: new URL("../vendor/plotly.js", import.meta.url), onload, onerror }));
  });

export const draw = (plot, data, layout) => Plotly.react(plot, data, layout, { ...CONFIG, scrollZoom: "steered" in plot.dataset });
export const relayout = (plot, changes) => Plotly.relayout(plot, changes);
export const purge = (plot) => Plotly.purge(plot);
export const isDrawn = (plot) => Boolean(plot._fullLayout);
export const size = ({ _fullLayout: { width, height } }) => [width, height];

/** For x and for y: a position is at the pixel `shift + scale * position`, and the axis runs from `start` to `end`.
    On a log axis, positions are powers of ten. */
export const scales = ({ _fullLayout: { xaxis, yaxis } }) =>
  [xaxis, yaxis].map(({ range, _offset: start, _length: length }, isUp) => {
    const scale = (isUp ? -length : length) / (range[1] - range[0]);
    return { scale, shift: start + isUp * length - scale * range[0], start, end: start + length };
  });

export const putUnderTooltips = (plot, element) => plot.querySelector(".hoverlayer").closest("svg").before(element);

/** The box or lasso that is being drawn, as an SVG path from the corner of the axes; or undefined. */
export const outline = (plot) => plot.querySelector(".zoomlayer .select-outline")?.getAttribute("d");

/** The plot as the text of an SVG file. `marks` are put in it, over the grid and under the traces. */
export async function toSvg(plot, marks) {
  const [width, height] = size(plot);
  const svg = await Plotly.toImage(plot, { format: "svg", width, height, imageDataOnly: true });
  return svg.replace('<g class="overplot"', (traces) => marks + traces);
}
