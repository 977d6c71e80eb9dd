/* The theme's colours and the marks' stamps, kept until the theme or the size changes. */
import { el } from "../../dom.js";
import { MARK_ORDER, MARKS } from "./marks.js";
import { stampOf } from "./stamps.js";

export class Palette {
  #colours = new Map();
  #stamps = new Map();

  constructor(element) {
    this.style = getComputedStyle(element);
    this.font = this.style.fontFamily;
  }

  /** A CSS colour in which "--name" stands for that property of the theme. */
  colour(text) {
    if (!this.#colours.has(text))
      this.#colours.set(text, text.replace(/--[a-z-]+/g, (name) => this.style.getPropertyValue(name)));
    return this.#colours.get(text);
  }

  /** The radius is in device pixels. */
  stamp(name, radius) {
    const key = `${name} ${radius}`;
    if (!this.#stamps.has(key))
      this.#stamps.set(key, stampOf(this.#paint(MARKS[name], radius), MARK_ORDER.indexOf(name) + 1));
    return this.#stamps.get(key);
  }

  #paint(mark, radius) {
    const size = radius * mark.size;
    const side = 2 * Math.ceil(size * mark.reach + 1);
    const pen = el("canvas", { width: side, height: side }).getContext("2d", { willReadFrequently: true });
    const outline = new Path2D(mark.outline);
    pen.setTransform(size, 0, 0, size, side / 2, side / 2);
    pen.globalAlpha = mark.alpha;
    pen.lineCap = "round";
    pen.lineWidth = mark.weight / mark.size;
    pen.fillStyle = this.colour(mark.fill ?? "transparent");
    pen.strokeStyle = this.colour(mark.stroke ?? "transparent");
    pen.fill(outline);
    pen.stroke(outline);
    return pen.getImageData(0, 0, side, side);
  }
}
