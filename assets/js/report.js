/* Draws the plots of a saved page. */
import { find, findAll } from "./dom.js";
import * as crowds from "./plots/crowds.js";
import * as pointing from "./plots/pointing.js";

const CONFIG = { displayModeBar: false, showSendToCloud: false, showTips: false, responsive: true };
const figures = JSON.parse(find("#data").textContent);
const dragmode = matchMedia("(pointer: fine)").matches && "zoom";

if (matchMedia("screen and (prefers-color-scheme: dark)").matches)
  document.documentElement.dataset.bsTheme = "dark";
for (const plot of /** @type {any[]} */ (findAll(".plot-canvas"))) {
  const { data, layout } = figures[plot.dataset.plot];
  if (layout.width) Object.assign(plot.parentElement.style, { width: `${layout.width}px`, height: `${layout.height}px` });
  crowds.takeOut(plot, { data, layout });
  // The painted rows would not follow a click in plotly's legend.
  const legend = plot.crowds.length ? { ...layout.legend, itemclick: false, itemdoubleclick: false } : layout.legend;
  await Plotly.newPlot(plot, data, { ...layout, legend, dragmode }, CONFIG);
  if (plot.crowds.length) {
    crowds.paint(plot);
    crowds.follow(plot);
    pointing.watch(plot);
  }
  await new Promise((resolve) => setTimeout(resolve)); // the page can answer between plots
}
