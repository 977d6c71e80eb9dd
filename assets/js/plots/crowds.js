/* Paint the rows on a canvas under the plot: thousands of SVG marks make every frame slow.
   A plot's `crowds` are the traces that were taken out of plotly's hands for that. */

import * as plotly from "../adapter/plotly.js";
import { el, find } from "../dom.js";
import { OUTLINES } from "../player/drawing/marks.js";
import { StampLayer, stampOf } from "../player/drawing/stamps.js";

const CROWD = 40;
const THRONG = 20_000; // so many rows are plain dots while the plot moves
const TURNS = 24; // colours take turns, so that the last does not cover all the others
const REST_MS = 180;
const FADED = 0.28;
const TYPES = { f4: Float32Array, f8: Float64Array, i4: Int32Array };
const stamps = new Map();
let mixer = null;
let scratch = null; // for drawing stamps: a new canvas for each would take longer than all the rows

function unpacked(values) {
  if (!values.bdata) return values;
  const text = atob(values.bdata);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i += 1) bytes[i] = text.charCodeAt(i);
  return new TYPES[values.dtype](bytes.buffer);
}

function crowdOf(trace, layout) {
  const [x, y] = ["x", "y"].map((side) => {
    const values = new Float64Array(unpacked(trace[side]));
    return layout[`${side}axis`].type === "log" ? values.map(Math.log10) : values;
  });
  const { color, symbol, size } = trace.marker;
  const [shape, isOpen] = [symbol.replace("-open", ""), symbol.endsWith("-open")];
  const [red, green, blue] = color.match(/\d+/g) ?? [];
  const [word] = new Int32Array(Uint8Array.of(red, green, blue, 215).buffer);
  const look = { color, word, outline: OUTLINES[shape], isOpen, size: size.bdata ? unpacked(size) : size };
  return { x, y, rows: unpacked(trace.customdata), names: trace.text, label: trace.name, isGround: trace.meta !== "rows", ...look };
}

/**
 * Takes the traces of rows out of a figure, and leaves plotly only their lines in the legend.
 * With `anyCrowd` other large traces are painted too; plotly keeps their points, for its own hover.
 */
export function takeOut(plot, { data, layout }, anyCrowd = false) {
  plot.crowds = [];
  for (const trace of [...data]) {
    if (trace.meta === "rows" || trace.meta === "ground") {
      const crowd = crowdOf(trace, layout);
      plot.crowds.push(crowd);
      Object.assign(trace, { x: [null], y: [null], customdata: null, text: null });
      trace.marker.size = 9; // in the legend
      // Plotly takes its time over each trace, and needs one to select in.
      if (!layout.showlegend && plot.crowds.length > 1) data.splice(data.indexOf(trace), 1);
    } else if (anyCrowd && trace.mode === "markers" && trace.customdata?.length > CROWD && OUTLINES[trace.marker.symbol]) {
      plot.crowds.push(crowdOf(trace, layout));
      trace.marker = { ...trace.marker, maxdisplayed: 1, opacity: 0 };
    }
  }
}

/** Calls `visit` with the place in the crowd and the pixel position of each point within the axes. */
export function eachInView(plot, { x, y }, visit, from = 0, to = x.length) {
  const [across, up] = plotly.scales(plot);
  for (let i = from; i < to; i += 1) {
    const left = across.shift + across.scale * x[i];
    const top = up.shift + up.scale * y[i];
    if (left >= across.start && left <= across.end && top >= up.start && top <= up.end) visit(i, left, top);
  }
}

/** Stretches of the crowds, as [crowd, from, to], in the order of painting. */
export function* stretches({ crowds }) {
  const mixed = crowds.filter(({ isGround }) => !isGround);
  for (const crowd of crowds) if (crowd.isGround) yield [crowd, 0, crowd.x.length];
  for (let turn = 0; turn < TURNS; turn += 1) {
    for (const crowd of mixed) yield [crowd, ...[turn, turn + 1].map((end) => Math.floor((end * crowd.x.length) / TURNS))];
  }
}

export const STROKE = 1.4; // of an open mark, in pixels

function stampFor({ outline, color, isOpen }, size, ratio) {
  const key = [outline, color, isOpen, size, ratio].join();
  if (!stamps.has(key)) {
    const radius = (size * ratio) / 2;
    const side = 2 * Math.ceil(1.5 * radius + 2 * ratio);
    const pen = (scratch ??= el("canvas", { width: 128, height: 128 }).getContext("2d", { willReadFrequently: true }));
    pen.reset();
    pen.setTransform(radius, 0, 0, radius, side / 2, side / 2);
    Object.assign(pen, { fillStyle: color, strokeStyle: color, lineWidth: (STROKE * ratio) / radius });
    pen[isOpen ? "stroke" : "fill"](new Path2D(outline));
    stamps.set(key, stampOf(pen.getImageData(0, 0, side, side), 1 + (stamps.size % 255)));
  }
  return stamps.get(key);
}

const layerOf = (plot, name) => find(`[data-layer=${name}]`, plot.parentElement);

/** A cleared canvas of the plot's size, in CSS pixels. `place` puts it on the page, once. */
export function layer(plot, name, place, ratio = devicePixelRatio) {
  const canvas = layerOf(plot, name) ?? el("canvas.plot-paint", { "data-layer": name, "aria-hidden": "true" });
  if (!canvas.parentElement) place(canvas);
  const [width, height] = plotly.size(plot).map((side) => Math.round(side * ratio));
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  const context = canvas.getContext("2d");
  context.reset();
  context.scale(ratio, ratio);
  return context;
}

/** Rows that fail the plot's `isChosen`, if it has one, are faded. A throng that `isMoving` is painted coarsely. */
export function paint(plot, isMoving = false) {
  if (!plot.crowds.length && !layerOf(plot, "crowds")) return;
  const isHurried = isMoving && plot.crowds.reduce((sum, { x }) => sum + x.length, 0) > THRONG;
  plot.classList.toggle("hurried", isHurried);
  const ratio = isHurried ? 1 : Math.min(devicePixelRatio, 2);
  const context = layer(plot, "crowds", (canvas) => plot.before(canvas), ratio);
  const { width, height } = context.canvas;
  if (mixer?.width !== width || mixer.height !== height) mixer = new StampLayer(width, height);
  const { isChosen } = plot;
  for (const chosen of isChosen ? [false, true] : [true]) {
    for (const [crowd, from, to] of stretches(plot)) {
      const { rows, size, word } = crowd;
      const own = new Map();
      const sized = (pixels) => own.get(pixels) ?? own.set(pixels, stampFor(crowd, pixels, ratio)).get(pixels);
      const only = size.length ? null : sized(size);
      const add = (i, x, y) => {
        if (isChosen && isChosen(rows[i]) !== chosen) return;
        if (isHurried) mixer.dot(word, (x + 0.5) | 0, (y + 0.5) | 0);
        else mixer.add(only ?? sized(size[i]), (x * ratio + 0.5) | 0, (y * ratio + 0.5) | 0, 1);
      };
      eachInView(plot, crowd, add, from, to);
    }
    if (isChosen) mixer.flush(context, chosen ? 1 : FADED);
    else mixer.put(context);
  }
}

/** Paints a plot anew whenever its axes move, and then calls `after`. */
export function follow(plot, after = () => {}) {
  let [frame, timer] = [0, null];
  function repaint(isMoving) {
    cancelAnimationFrame(frame);
    if (!plot.isConnected) return;
    paint(plot, isMoving);
    after();
  }
  // Plotly ends a zoom between two notches of the wheel, so only a longer rest counts as one.
  function move() {
    cancelAnimationFrame(frame);
    clearTimeout(timer);
    frame = requestAnimationFrame(() => repaint(true));
    timer = setTimeout(() => repaint(false), REST_MS);
  }
  plot.on("plotly_relayouting", move);
  plot.on("plotly_relayout", (change) => Object.keys(change).some((key) => /range|autosize/.test(key)) && move());
}
