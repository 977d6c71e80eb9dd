/* Puts a view's picture on its canvas. */
import { clamp, indices } from "./geometry.js";
import { MARK_ORDER } from "./marks.js";

const CROWD = 400; // rows

function stroke(pen, colour, width, dash = []) {
  pen.strokeStyle = colour;
  pen.lineWidth = width;
  pen.setLineDash(dash);
  pen.stroke();
}

function paintPath(pen, palette, { at, alpha, stroke: colour, fill, tint, width, dash }, halo) {
  pen.beginPath();
  for (let index = 0; index < at.length; index += 2) pen.lineTo(at[index], at[index + 1]);
  if (at.length > 4) pen.closePath();
  if (fill) {
    pen.globalAlpha = alpha * tint;
    pen.fillStyle = palette.colour(fill);
    pen.fill();
  }
  if (!colour) return;
  pen.globalAlpha = alpha;
  if (halo) stroke(pen, palette.colour("--surface"), width + 2);
  // Dashing a line that runs for miles outside the frame would stall the page.
  stroke(pen, palette.colour(colour), width, at.every((value) => Math.abs(value) < 1e4) ? dash : []);
}

function shorten(pen, text, width) {
  if (pen.measureText(text).width <= width) return text;
  let short = text.slice(0, 200);
  while (short && pen.measureText(`${short}…`).width > width) short = short.slice(0, -1);
  return `${short}…`;
}

/** An `outer` text lies outside the frame. `cut` shortens a text to a width, and `fit` squeezes it. */
function paintText(pen, palette, { area, fontSize }, shape) {
  const { text, alpha, colour, align, outer, plain, upright, cut, fit } = shape;
  let [x, y] = shape.at;
  pen.save();
  pen.font = `${outer || plain ? 400 : 600} ${fontSize}px ${palette.font}`;
  pen.textAlign = align;
  pen.textBaseline = "middle";
  pen.globalAlpha = alpha;
  const shown = outer && !cut ? text : shorten(pen, text, cut ?? area.right - area.left);
  if (!outer) {
    const { width } = pen.measureText(shown);
    const before = width * { left: 0, center: 0.5, right: 1 }[align];
    x = clamp(x, area.left + before + 2, area.right - width + before - 2);
    y = clamp(y, area.top + fontSize * 0.7, area.bottom - fontSize * 0.7);
    pen.strokeStyle = palette.colour("--surface");
    pen.lineWidth = 4;
    pen.strokeText(shown, x, y);
  }
  pen.translate(x, y);
  if (upright) pen.rotate(-Math.PI / 2);
  pen.fillStyle = palette.colour(colour);
  pen.fillText(shown, 0, 0, fit);
  pen.restore();
}

/** Where known outliers are many, one ring stands for all on a spot: a pile would blot out the marks. */
function ringedRows({ xs, ys, marks, rings, radius }) {
  const rows = rings ? indices(marks.length).filter((row) => rings[row] && marks[row]) : [];
  const spot = (row) => Math.round(xs[row] / radius / 2) * 4096 + Math.round(ys[row] / radius / 2);
  return rows.length > 20 ? new Map(rows.map((row) => [spot(row), row])).values() : rows;
}

function paintRows(layer, palette, scene, ratio) {
  const { xs, ys, marks, fading } = scene;
  const byMark = new Map(MARK_ORDER.map((name) => [name, []])); // a row, its opacity, a row, ...
  for (const row of ringedRows(scene)) byMark.get("known").push(row, 1);
  marks.forEach((mark, row) => {
    const old = fading ? fading.marks[row] : mark;
    if (mark) byMark.get(mark).push(row, old === mark ? 1 : fading.share);
    if (old && old !== mark) byMark.get(old).push(row, 1 - fading.share);
  });
  for (const [name, list] of byMark) {
    const stamp = list.length && palette.stamp(name, Math.round(scene.radius * ratio * 4) / 4);
    for (let index = 0; index < list.length; index += 2) {
      const row = list[index];
      if (list[index + 1] > 0.02)
        layer.add(stamp, Math.round(xs[row] * ratio), Math.round(ys[row] * ratio), list[index + 1]);
    }
  }
}

function paintHighlight(pen, palette, scene, { row, text }) {
  if (!scene.marks[row]) return;
  const [x, y, radius] = [scene.xs[row], scene.ys[row], scene.radius + 6];
  pen.beginPath();
  pen.arc(x, y, radius, 0, 2 * Math.PI);
  stroke(pen, palette.colour("--surface"), 5);
  stroke(pen, palette.colour("--ink"), 2);
  const side = y - radius < scene.area.top + 2 * scene.fontSize ? 1 : -1;
  const at = [x, y + side * (radius + scene.fontSize)];
  paintText(pen, palette, scene, { text, at, alpha: 1, colour: "--ink", align: "center" });
}

export function paint(view, highlights) {
  const { canvas, layer, palette, ratio, picture: scene } = view;
  const pen = canvas.getContext("2d");
  const { left, right, top, bottom } = scene.area;
  const shapes = [...scene.shapes.values()];
  const paintPaths = (over) => {
    pen.save();
    pen.beginPath();
    pen.rect(left, top, right - left, bottom - top);
    pen.clip();
    for (const shape of shapes) {
      const raised = shape.outline && scene.marks.length > CROWD;
      if (!("text" in shape) && Boolean(shape.over || raised) === over) paintPath(pen, palette, shape, raised);
    }
    pen.restore();
  };
  pen.setTransform(ratio, 0, 0, ratio, 0, 0);
  pen.clearRect(0, 0, canvas.width / ratio, canvas.height / ratio);
  pen.lineJoin = "round";
  paintPaths(false);
  paintRows(layer, palette, scene, ratio);
  layer.flush(pen);
  paintPaths(true);
  for (const shape of shapes) if ("text" in shape) paintText(pen, palette, scene, shape);
  for (const highlight of highlights) paintHighlight(pen, palette, scene, highlight);
}
