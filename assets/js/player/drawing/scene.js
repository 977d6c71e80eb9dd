/* A scene says what one view shows, in pixels: a mark for each row, and keyed lines and labels.
 * A view glides from scene to scene, so whatever keeps its row or key moves instead of jumping. */
import { whole } from "../../wording.js";
import { pixelScale, ticks } from "./axes.js";
import { clamp } from "./geometry.js";
import { LINES } from "./marks.js";

/** @import {Axis} from "./axes.js" */

/** Widens one range, so that a unit is as long across as it is up. */
function equalise(x, y, width, height) {
  const span = ({ range }) => range[1] - range[0];
  const unit = Math.max(span(x) / width, span(y) / height);
  const widen = (axis, pixels) => {
    const middle = (axis.range[0] + axis.range[1]) / 2;
    return { ...axis, range: [middle - (unit * pixels) / 2, middle + (unit * pixels) / 2] };
  };
  return [widen(x, width), widen(y, height)];
}

export class Scene {
  shapes = new Map();
  xs = new Float32Array();
  ys = new Float32Array();
  /** @type {(string | null)[]} */
  marks = [];
  /** @type {ArrayLike<number | boolean> | null} Which rows are ringed as known outliers. */
  rings = null;
  radius = 0;

  /** @param {{width: number, height: number}} size
   * @param {{title: string, x: Axis, y: Axis, equal?: boolean}} frame */
  constructor({ width, height }, { title, x, y, equal = false }) {
    this.title = title;
    this.fontSize = clamp(Math.round(Math.min(width, height * 1.3) / 34), 10, 15);
    this.shortSide = Math.max(220, Math.min(width, height));
    const left = this.fontSize * (y.bare ? 2 : Math.abs(y.offset ?? 0) >= 1e4 ? 6.4 : 4.4);
    const [right, top, bottom] = [width - 11, 11, height - this.fontSize * (x.bare ? 1.9 : 3.2)];
    this.area = { left, right, top, bottom };
    if (equal) [x, y] = equalise(x, y, right - left, bottom - top);
    this.range = { x: x.range, y: y.range };
    this.x = pixelScale(x, left, right);
    this.y = pixelScale(y, bottom, top);
    this.#addAxes(x, y, height);
  }

  #addAxes(x, y, height) {
    const { left, right, top, bottom } = this.area;
    const em = this.fontSize;
    const label = (key, text, at, look = {}) =>
      this.pixelText(key, text, at, { outer: true, colour: "--muted", ...look });
    const widthOf = (text) => em * (0.62 * text.length + 1);
    for (const { value, text } of ticks(x, this.x, right - left, widthOf)) {
      const at = this.x(value);
      this.pixelPath(`x grid ${x.label} ${text}`, [[at, top], [at, bottom]], LINES.grid);
      if (at + em * 0.3 * text.length <= right + 8)
        label(`x ${x.label} ${text}`, text, [at, bottom + em * 0.95]);
    }
    for (const { value, text } of ticks(y, this.y, bottom - top, () => em * 1.8)) {
      const at = this.y(value);
      this.pixelPath(`y grid ${y.label} ${text}`, [[left, at], [right, at]], LINES.grid);
      label(`y ${y.label} ${text}`, text, [left - 5, at], { align: "right", fit: left - em * 1.5 - 5 });
    }
    label(`x ${x.label}`, x.label, [(left + right) / 2, height - em * 0.8], { cut: right - left });
    label(`y ${y.label}`, y.label, [em * 0.8, (top + bottom) / 2], { upright: true, cut: bottom - top });
  }

  /** Places the rows. One with no mark or no place is left out; one beyond the frame sits on its edge.
   * @param {Scene["rings"]} rings */
  rows(xs, ys, marks, rings = null) {
    const { left, right, top, bottom } = this.area;
    let beyond = 0;
    this.xs = new Float32Array(marks.length);
    this.ys = new Float32Array(marks.length);
    this.marks = marks.map((mark, row) => {
      const [x, y] = [this.x(xs[row]), this.y(ys[row])];
      if (!mark || Number.isNaN(x + y)) return null;
      if (x < left - 1 || x > right + 1 || y < top - 1 || y > bottom + 1) beyond += 1;
      this.xs[row] = clamp(x, left, right);
      this.ys[row] = clamp(y, top, bottom);
      return mark;
    });
    this.rings = rings;
    this.radius = clamp((this.shortSide / 29) * Math.max(marks.length, 40) ** -0.24, 1.4, 6);
    const corner = { align: "right", colour: "--muted", plain: true };
    if (beyond) this.pixelText("beyond", `${whole(beyond)} beyond the edge`, [right, bottom], corner);
    return this;
  }

  /** Says how many rows lie under one mark, where a tight pile would pass for a single row. */
  labelPile() {
    const { xs, ys, marks } = this;
    const cells = new Map();
    let [top, most] = [0, 0];
    marks.forEach((mark, row) => {
      if (!mark) return;
      const cell = Math.round(xs[row] / 4) * 4096 + Math.round(ys[row] / 4);
      cells.set(cell, (cells.get(cell) ?? 0) + 1);
      if (cells.get(cell) > most) [top, most] = [row, cells.get(cell)];
    });
    const gap = (row) => Math.hypot(xs[row] - xs[top], ys[row] - ys[top]);
    const within = (reach) => marks.filter((mark, row) => mark && gap(row) < reach).length;
    const count = within(5);
    if (count < Math.max(8, marks.length / 20) || within(10) > 1.25 * count) return this;
    return this.labelSpot("pile", `${whole(count)} rows here`, [xs[top], ys[top]]);
  }

  /** A label under the marks at a pixel, or over them where the frame leaves no room below. */
  labelSpot(key, text, [x, y], look = {}) {
    const gap = 2 * this.radius + this.fontSize;
    const fitsBelow = y + gap + 0.7 * this.fontSize <= this.area.bottom;
    return this.pixelText(key, text, [x, fitsBelow ? y + gap : y - gap], look);
  }

  /** `look.from` are the points that a new path grows out of. */
  path(key, points, look) {
    const toPixels = (values) => values.flatMap(([x, y]) => [this.x(x), this.y(y)]);
    return this.pixelPath(key, toPixels(points), { ...look, from: look.from && toPixels(look.from) });
  }

  pixelPath(key, points, look) {
    this.shapes.set(key, { ...look, at: points.flat(), alpha: 1 });
    return this;
  }

  vertical(key, x, look) {
    return this.path(key, this.range.y.map((y) => [x, y]), look);
  }

  horizontal(key, y, look) {
    return this.path(key, this.range.x.map((x) => [x, y]), look);
  }

  /** A horizontal line that is labelled as the limit. */
  limit(y) {
    this.horizontal("limit", y, LINES.limit);
    return this.text("limit label", "limit", [this.range.x[0], y], { align: "left", shift: [0.3, -0.7] });
  }

  /** A label beside a point, `shift` being in lines of text. */
  text(key, text, point, { shift: [across, down], ...look }) {
    const at = [this.x(point[0]) + across * this.fontSize, this.y(point[1]) + down * this.fontSize];
    return this.pixelText(key, text, at, look);
  }

  pixelText(key, text, at, look) {
    this.shapes.set(key, { colour: "--ink", align: "center", ...look, text, at, alpha: 1 });
    return this;
  }
}
