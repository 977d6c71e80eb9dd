/* Draws the plots of a saved page. */
import { find, findAll } from "./dom.js";

const CONFIG = { displayModeBar: false, showSendToCloud: false, showTips: false, responsive: true };
const figures = JSON.parse(find("#data").textContent);
const dragmode = matchMedia("(pointer: fine)").matches && "zoom";

if (matchMedia("screen and (prefers-color-scheme: dark)").matches)
  document.documentElement.dataset.bsTheme = "dark";
for (const canvas of findAll(".plot-canvas")) {
  const { data, layout } = figures[canvas.dataset.plot];
  Plotly.newPlot(canvas, data, { ...layout, dragmode }, CONFIG);
  await new Promise((resolve) => setTimeout(resolve)); // the page can answer between plots
}
