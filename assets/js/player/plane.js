/* Two coordinates of a table, ready to be drawn as data space. */
(() => {
  const P = ((window.firviz ??= {}).player ??= {});

  P.SPREAD_AXIS = { range: [-0.15, 1.15], bare: true, label: "Spread out for clarity" };

  /** A range with room for the rows and, within reason, for their classical ellipse. */
  const frame = (values) => {
    const rows = P.extent(values);
    const [least, most] = P.pad(rows, 0.35);
    const ellipse = P.ellipse(P.moments(values, values, P.indices(values.length))).map(([x]) => x);
    const ends = [...rows, ...ellipse.map((end) => P.clamp(end, least, most))];
    return P.pad([Math.min(...ends), Math.max(...ends)], 0.06);
  };

  P.Plane = class {
    /** Each coordinate is {name, values, offset, unit}. Without a second, rows are spread out upwards.
     * `slack` is by how much a range may be widened to make the two scales equal. */
    constructor(across, up, slack = 1.6) {
      this.slack = slack;
      const axis = ({ name, values, offset, unit }) => ({
        label: name,
        range: frame(values),
        offset,
        unit,
      });
      this.flat = !up;
      this.xs = across.values;
      this.ys = up?.values ?? this.xs.map((_, row) => P.jitter(row));
      this.x = axis(across);
      this.y = up ? axis(up) : P.SPREAD_AXIS;
    }

    scene(size, title) {
      // Equal scales keep right angles right, but not at the price of a picture that is mostly empty.
      const [across, up] = [this.x, this.y].map(({ range }) => range[1] - range[0]);
      const stretch = across / size.width / (up / size.height);
      const equal = !this.flat && stretch > 1 / this.slack && stretch < this.slack;
      return new P.Scene(size, { title, x: this.x, y: this.y, equal });
    }

    /** The 97.5% ellipse of some rows; on a flat plane, the band of the same width. */
    outline(rows) {
      const moments = P.moments(this.xs, this.ys, rows);
      const ellipse = P.ellipse(this.flat ? { ...moments, xy: 0, yy: 0 } : moments);
      return this.flat
        ? P.rectangle([ellipse[0][0], 2 * moments.x - ellipse[0][0]], [-1, 2])
        : ellipse;
    }

    /** The map from scores on two axes to this plane, found by regression over the given rows. */
    lift(scoreX, scoreY, rows) {
      const scores = P.moments(scoreX, scoreY, rows);
      const determinant = scores.xx * scores.yy - scores.xy ** 2;
      if (!(determinant > 0)) return null;
      const parts = [this.xs, this.ys].map((values) => {
        const [first, second] = [scoreX, scoreY].map((score) => P.moments(values, score, rows));
        const slopeX = (first.xy * scores.yy - second.xy * scores.xy) / determinant;
        const slopeY = (second.xy * scores.xx - first.xy * scores.xy) / determinant;
        return ([x, y]) => first.x + slopeX * (x - scores.x) + slopeY * (y - scores.y);
      });
      return (point) => parts.map((part) => part(point));
    }
  };

  /** Draws a direction through `through`, with the median and the band of one MAD on each side.
   * It works in pixels, so that right angles look right; depth is the same in any such stretch.
   * Returns the pixel on the line of a place along it. */
  P.drawDirection = (scene, { dx, dy, median, mad }, through) => {
    const aside = through[1] * dx - through[0] * dy;
    const at = (along, off = 0) => [
      along * dx - (aside + off) * dy,
      along * dy + (aside + off) * dx,
    ];
    const far = 3000;
    const band = [
      at(median - mad, -far),
      at(median + mad, -far),
      at(median + mad, far),
      at(median - mad, far),
    ];
    scene.pixelPath("mad", band, P.LINES.mad);
    scene.pixelPath("median", [at(median, -far), at(median, far)], P.LINES.median);
    scene.pixelPath("direction", [at(median - far), at(median + far)], {
      ...P.LINES.axis,
      over: false,
    });
    return at;
  };
})();
