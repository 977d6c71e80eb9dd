/* A layer of marks, mixed pixel by pixel. With thousands of small marks this is several times
 * quicker than one canvas call for each, and it needs no graphics card. */
import { el } from "../../dom.js";

/** The pixels of a small picture that are not clear, as runs of [dx, dy, red, green, blue, alpha].
 * The number, from 1 to 255, tells it from other stamps. */
export function stampOf({ data, width }, number) {
  const pixels = [];
  for (let at = 0; at < data.length; at += 4) {
    const [x, y] = [(at / 4) % width, Math.floor(at / 4 / width)];
    if (data[at + 3] > 8) pixels.push(x - width / 2, y - width / 2, ...data.subarray(at, at + 4));
  }
  return { number, dots: Int16Array.from(pixels) };
}

export class StampLayer {
  constructor(width, height) {
    this.canvas = el("canvas", { width, height });
    this.width = width;
    this.image = new ImageData(width, height);
    this.pixels = new Uint8Array(this.image.data.buffer);
    this.words = new Uint32Array(this.image.data.buffer);
    this.centres = new Uint8Array(width * height); // the stamp last centred on each pixel
  }

  add(stamp, x, y, opacity) {
    const { pixels } = this;
    const { width, height } = this.image;
    // A mark right on top of its like adds nothing, and in a sorted plot most are.
    if (this.centres[y * width + x] === stamp.number) return;
    this.centres[y * width + x] = stamp.number;
    const { dots } = stamp;
    for (let index = 0; index < dots.length; index += 6) {
      const column = x + dots[index];
      const line = y + dots[index + 1];
      if (column < 0 || column >= width || line < 0 || line >= height) continue;
      const at = 4 * (line * width + column);
      const above = dots[index + 5] * opacity;
      const total = above + pixels[at + 3] * (1 - above / 255);
      const share = above / total;
      pixels[at] += (dots[index + 2] - pixels[at]) * share + 0.5;
      pixels[at + 1] += (dots[index + 3] - pixels[at + 1]) * share + 0.5;
      pixels[at + 2] += (dots[index + 4] - pixels[at + 2]) * share + 0.5;
      pixels[at + 3] = total + 0.5;
    }
  }

  /** In a tenth of the time: a square of four pixels, unmixed. `word` is a pixel's four bytes. */
  dot(word, x, y) {
    const { words, width } = this;
    const at = y * width + x;
    words[at] = words[at - 1] = words[at - width] = words[at - width - 1] = word;
  }

  /** Lays the stamps over the pen's canvas, and starts afresh. */
  flush(pen, opacity = 1) {
    this.canvas.getContext("2d").putImageData(this.image, 0, 0);
    pen.save();
    pen.resetTransform();
    pen.globalAlpha = opacity;
    pen.drawImage(this.canvas, 0, 0);
    pen.restore();
    this.#clear();
  }

  /** As `flush`, in place of all that the canvas held, which is quicker. */
  put(pen) {
    pen.putImageData(this.image, 0, 0);
    this.#clear();
  }

  #clear() {
    this.pixels.fill(0);
    this.centres.fill(0);
  }
}
