/* A layer of marks, mixed pixel by pixel. With thousands of small marks this is several times
 * quicker than one canvas call for each, and it needs no graphics card. */
import { el } from "../../dom.js";

// For one opacity over another, at 256 * above + below: theirs together in the top byte, and the upper one's share of 256.
const MIXES = new Int32Array(256 * 256).map((_, at) => {
  const [above, below] = [at >> 8, at & 255];
  const total = above + below * (1 - above / 255);
  return (Math.round(total) << 24) | Math.round((256 * above) / total);
});

/** The pixels of a small picture that are not clear, as runs of [dx, dy, red and blue, green, alpha].
 * The number, from 1 to 255, tells it from other stamps. */
export function stampOf({ data, width }, number) {
  const pixels = [];
  for (let at = 0; at < data.length; at += 4) {
    const [x, y] = [(at / 4) % width, Math.floor(at / 4 / width)];
    if (data[at + 3] > 8) pixels.push(x - width / 2, y - width / 2, data[at] | (data[at + 2] << 16), data[at + 1], data[at + 3]);
  }
  return { number, dots: Int32Array.from(pixels) };
}

export class StampLayer {
  constructor(width, height) {
    this.canvas = el("canvas", { width, height });
    this.width = width;
    this.height = height;
    this.image = new ImageData(width, height);
    this.words = new Int32Array(this.image.data.buffer);
    this.centres = new Uint8Array(width * height); // the stamp last centred on each pixel
  }

  add(stamp, x, y, opacity) {
    const { words, width, height } = this;
    // A mark right on top of its like adds nothing, and in a sorted plot most are.
    if (this.centres[y * width + x] === stamp.number) return;
    this.centres[y * width + x] = stamp.number;
    const { dots } = stamp;
    const strength = (256 * opacity) | 0;
    for (let index = 0; index < dots.length; index += 5) {
      const column = x + dots[index];
      const line = y + dots[index + 1];
      if (column < 0 || column >= width || line < 0 || line >= height) continue;
      const at = line * width + column;
      const below = words[at];
      const mix = MIXES[((dots[index + 4] * strength) & 0xff00) | (below >>> 24)];
      const share = mix & 511;
      // Red and blue lie apart in the word, so one product mixes both.
      const redAndBlue = Math.imul(dots[index + 2], share) + Math.imul(below & 0xff00ff, 256 - share) + 0x800080;
      const green = dots[index + 3] * share + ((below >> 8) & 255) * (256 - share) + 0x80;
      words[at] = (mix & 0xff000000) | ((redAndBlue >> 8) & 0xff00ff) | (green & 0xff00);
    }
  }

  /** Quicker still: a square of four pixels, unmixed. `word` is a pixel's four bytes. */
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
    this.words.fill(0);
    this.centres.fill(0);
  }
}
