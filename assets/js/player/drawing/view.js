/* One titled canvas that glides between scenes, and follows its size and the theme. */
import { el } from "../../dom.js";
import { blend } from "./blend.js";
import { paint } from "./paint.js";
import { Palette } from "./palette.js";
import { StampLayer } from "./stamps.js";

const ease = (share) => share * share * (3 - 2 * share);

export const reducedMotion = () => matchMedia("(prefers-reduced-motion: reduce)").matches;

export class View {
  /** The scene being approached, and the picture now on the canvas. */
  scene = null;
  picture = null;
  size = null;
  #highlights = [];
  #motion = null;
  #frame = 0;

  /** The view lets go of the page when `signal` aborts. */
  constructor(name, signal) {
    this.canvas = el("canvas", { role: "img", "data-test": `view-${name}` });
    this.title = el("span.fp-view-title");
    this.head = el("figcaption", {}, this.title);
    this.element = el("figure.fp-view", {}, this.head, el("div.fp-canvas", {}, this.canvas));

    const sizes = new ResizeObserver(() => this.#refresh());
    const themes = new MutationObserver(() => this.#refresh());
    sizes.observe(this.canvas);
    themes.observe(document.documentElement, { attributeFilter: ["data-bs-theme"] });
    signal.addEventListener("abort", () => {
      sizes.disconnect();
      themes.disconnect();
      cancelAnimationFrame(this.#frame);
    });
  }

  get moving() {
    return this.#frame !== 0;
  }

  /** `compose(size, time)` gives the scene. With `lasts`, it is asked anew as time runs from 0 to 1. */
  show(compose, { glide = 0, lasts = 0 } = {}) {
    if (reducedMotion()) glide = lasts = 0;
    this.#motion = { compose, glide, lasts, from: this.picture, start: performance.now() };
    if (!this.size) return this.#refresh();
    this.#compose(lasts ? 0 : 1);
    this.#request();
  }

  /** Rings and names some rows: [{row, text}]. */
  highlight(highlights) {
    this.#highlights = highlights;
    this.#request();
  }

  /** The point under the pointer, in the units of the axes. */
  valueAt(event) {
    const [x, y] = this.#pointer(event);
    return [this.scene.x.invert(x), this.scene.y.invert(y)];
  }

  /** The row under the pointer, or null. */
  rowAt(event) {
    const [x, y] = this.#pointer(event);
    let [nearest, least] = [null, event.pointerType === "touch" ? 24 : 14];
    this.picture?.marks.forEach((mark, row) => {
      const distance = Math.hypot(this.picture.xs[row] - x, this.picture.ys[row] - y);
      if (mark && distance < least) [nearest, least] = [row, distance];
    });
    return nearest;
  }

  #pointer(event) {
    const { left, top } = this.canvas.getBoundingClientRect();
    return [event.clientX - left, event.clientY - top];
  }

  #compose(time) {
    const scene = (this.scene = this.#motion.compose(this.size, time));
    if (this.title.textContent === scene.title) return;
    this.title.textContent = scene.title;
    this.canvas.ariaLabel = `Plot: ${scene.title}`;
  }

  #refresh() {
    const { clientWidth: width, clientHeight: height } = this.canvas;
    if (!this.#motion || width < 80 || height < 60) return;
    this.size = { width, height };
    this.ratio = Math.min(devicePixelRatio, 2);
    this.canvas.width = Math.round(width * this.ratio);
    this.canvas.height = Math.round(height * this.ratio);
    this.layer = new StampLayer(this.canvas.width, this.canvas.height);
    this.palette = new Palette(this.canvas);
    this.#motion.from = null;
    this.#compose(1);
    this.#draw();
  }

  #request() {
    if (!this.size) return;
    this.#frame ||= requestAnimationFrame(() => {
      this.#frame = 0;
      this.#draw();
    });
  }

  #draw() {
    const { glide, lasts, from, start } = this.#motion;
    const elapsed = performance.now() - start;
    if (lasts) this.#compose(Math.min(1, elapsed / lasts));
    this.picture = blend(from, this.scene, elapsed < glide ? ease(elapsed / glide) : 1);
    paint(this, this.#highlights);
    if (elapsed < Math.max(glide, lasts)) this.#request();
    else this.#motion.lasts = 0;
  }
}
