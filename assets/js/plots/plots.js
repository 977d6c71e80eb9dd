/* Draw figures, one at a time so that the page never freezes. A plot gets the events
   "firviz:drawing", with the layout as its detail, "firviz:drawn", with whether it is new, and
   "firviz:moved" at each frame of a pan or a zoom. */

import * as dash from "../adapter/dash.js";
import * as plotly from "../adapter/plotly.js";
import { el, find, findAll, whenPresent } from "../dom.js";
import { poll, Unreachable } from "../shell/poll.js";
import * as toasts from "../shell/toasts.js";
import * as crowds from "./crowds.js";
import * as pictures from "./pictures.js";

/** A plot → its `whole` figure, that as JSON, the figure that is `shown`, and the `size` it was drawn at. */
const plots = new Map();
const due = new Set();
let drawing = false;
let library = null;

// plotly.js holds up the page while it starts, so it waits until there is a plot to draw.
const loadLibrary = () =>
  poll(() => plotly.load().catch(() => Promise.reject(new Unreachable())), {
    onOutage: (error) => toasts.error(error.message, {}, "plotly"),
  }).then(() => toasts.close("plotly"));

const sizeOf = (plot) => [plot.clientWidth, plot.clientHeight];
const inSight = (plot) => plot.getBoundingClientRect().top < innerHeight + 200;
const urgency = (plot) => Number(plot.dataset.priority ?? 0) + (inSight(plot) ? 10 : 0);
const announce = (plot, name, detail) => plot.dispatchEvent(new CustomEvent(name, { bubbles: true, detail }));

const resizes = new ResizeObserver((entries) => {
  for (const { target } of entries) {
    if (String(plots.get(target)?.size) !== String(sizeOf(target))) redraw(target);
  }
});

async function draw(plot) {
  if (sizeOf(plot).every(Boolean)) await (library ??= loadLibrary());
  const [width, height] = (plots.get(plot).size = sizeOf(plot));
  if (!width || !height) return; // hidden: it is drawn when it gets a size
  // Plotly writes into what it is given.
  const { data, layout } = structuredClone(plots.get(plot).shown);
  announce(plot, "firviz:drawing", layout);
  crowds.takeOut(plot, { data, layout }, Boolean(plot.dataset.crowded));
  const isNew = !plot.layout;
  await plotly.draw(plot, data, { ...layout, width, height });
  crowds.paint(plot);
  if (isNew) crowds.follow(plot, () => announce(plot, "firviz:moved"));
  announce(plot, "firviz:drawn", { isNew });
}

async function drawAllDue() {
  drawing = true;
  while (due.size) {
    await new Promise((resolve) => setTimeout(resolve));
    const [plot] = [...due].sort((a, b) => urgency(b) - urgency(a));
    due.delete(plot);
    await draw(plot).catch(reportError);
    if (!due.has(plot)) plot.ariaBusy = null;
  }
  drawing = false;
  for (const plot of plots.keys()) {
    if (plot.isConnected) continue;
    plots.delete(plot);
    resizes.unobserve(plot);
    if (plot.layout) plotly.purge(plot);
  }
}

/** Draws the plot again; with a `figure`, such as a zoom's detail, that one until the next `show`. */
export function redraw(plot, figure = plots.get(plot)?.shown) {
  if (!plots.has(plot)) return;
  plots.get(plot).shown = figure;
  due.add(plot);
  plot.ariaBusy = "true";
  if (!drawing) drawAllDue();
}

export const wholeFigure = (plot) => plots.get(plot)?.whole;

/** A place for a figure that a script, and no callback, will `show`. */
export const frame = (description) =>
  el("div.plot", {}, el("div.plot-canvas", { role: "img", "aria-label": description, "data-crowded": "1" }));

/** A plot with a name can be saved. Its buttons are not Dash's, which every component slows down. */
function offerToSave(plot) {
  if (!find(".plot-tools", plot.parentElement)) {
    const button = (format) =>
      el("button.btn.btn-quiet", { type: "button", onclick: () => save(plot, format) }, format.toUpperCase());
    plot.after(el("div.plot-tools", {}, ["png", "svg"].map(button)));
  }
  for (const button of findAll(".plot-tools button", plot.parentElement)) {
    button.ariaLabel = `${button.textContent}: save ${plot.ariaLabel}`;
  }
}

/** The figure that is on show is not drawn twice, unless `again`. A plot that is `steered` has its page's own buttons. */
export function show(plot, figure, { again = false } = {}) {
  if (plot.dataset.plot && !plot.dataset.steered) offerToSave(plot);
  const json = JSON.stringify(figure);
  if (plots.get(plot)?.json === json && !again) return;
  plots.set(plot, { ...plots.get(plot), whole: figure, json });
  resizes.observe(plot);
  redraw(plot, figure);
}

/** On the page the title and the key stand outside the plot; a picture needs its own. */
function save(plot, format) {
  if (!plot.layout) return;
  const data = structuredClone(plots.get(plot).shown.data);
  const layout = {
    ...structuredClone(plot.layout),
    title: { text: plot.ariaLabel, x: 0.01, font: { size: 15 } },
    margin: { ...plot.layout.margin, t: 70, r: 30 },
    showlegend: data.some((trace) => trace.name && trace.showlegend !== false),
    legend: { orientation: "h", y: -0.14, yanchor: "top" },
  };
  pictures.save({ data, layout: { ...layout, width: 820, height: 640 } }, `firviz-${plot.dataset.plot}`, format);
}

/** Draws the figures that callbacks send to the page's plots. */
export function start(root, signal) {
  dash.onReceive(({ id, value }) => {
    if (!id.figures || !value) return;
    // A figure that comes with its plot may be a moment ahead of it.
    for (const [name, figure] of Object.entries(value)) {
      whenPresent(`#plot-${name}`, root).then((plot) => show(plot, figure));
    }
  }, signal);
}
