/* Two coordinates of a table, ready to be drawn as data space. */
import { clamp, ellipse, extent, indices, jitter, moments, pad, rectangle } from "./geometry.js";
import { Scene } from "./scene.js";

/** @import {Series} from "../payload.js" */

export const SPREAD_AXIS = { range: [-0.15, 1.15], bare: true, label: "Spread out for clarity" };

/** An axis with room for the rows and, within reason, for their classical ellipse.
 * @param {Series} series */
function axisFor({ name, values, offset, unit }) {
  const rows = extent(values);
  const [least, most] = pad(rows, 0.35);
  const outline = ellipse(moments(values, values, indices(values.length)));
  const ends = [...rows, ...outline.map(([end]) => clamp(end, least, most))];
  return { label: name, range: pad([Math.min(...ends), Math.max(...ends)], 0.06), offset, unit };
}

export class Plane {
  /** @param {Series} across
   * @param {Series | null} [up] Without it, rows are spread out upwards.
   * @param slack By how much a range may be widened to make the two scales equal. */
  constructor(across, up, slack = 1.6) {
    this.slack = slack;
    this.flat = !up;
    this.xs = across.values;
    this.ys = up?.values ?? this.xs.map((_, row) => jitter(row));
    this.x = axisFor(across);
    this.y = up ? axisFor(up) : SPREAD_AXIS;
  }

  scene(size, title) {
    // Equal scales keep right angles right, but not at the price of a picture that is mostly empty.
    const [across, up] = [this.x, this.y].map(({ range }) => range[1] - range[0]);
    const stretch = across / size.width / (up / size.height);
    const equal = !this.flat && stretch > 1 / this.slack && stretch < this.slack;
    return new Scene(size, { title, x: this.x, y: this.y, equal });
  }

  /** The 97.5% ellipse of some rows; on a flat plane, the band of the same width. */
  outline(rows) {
    const fit = moments(this.xs, this.ys, rows);
    if (!this.flat) return ellipse(fit);
    const [[end]] = ellipse({ ...fit, xy: 0, yy: 0 });
    return rectangle([end, 2 * fit.x - end], [-1, 2]);
  }

  /** The map from scores on two axes to this plane, found by regression over the given rows. */
  fromScores(scoreX, scoreY, rows) {
    const scores = moments(scoreX, scoreY, rows);
    const determinant = scores.xx * scores.yy - scores.xy ** 2;
    if (!(determinant > 0)) return null;
    const parts = [this.xs, this.ys].map((values) => {
      const [first, second] = [scoreX, scoreY].map((score) => moments(values, score, rows));
      const slopeX = (first.xy * scores.yy - second.xy * scores.xy) / determinant;
      const slopeY = (second.xy * scores.xx - first.xy * scores.xy) / determinant;
      return ([x, y]) => first.x + slopeX * (x - scores.x) + slopeY * (y - scores.y);
    });
    return (point) => parts.map((part) => part(point));
  }
}
