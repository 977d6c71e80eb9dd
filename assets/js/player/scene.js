/* A scene says what one view shows, in pixels: a mark for each row, and keyed lines and labels.
 * A view glides from scene to scene, so whatever keeps its row or key moves instead of jumping. */
(() => {
  const P = ((window.firviz ??= {}).player ??= {});

  /** How the lines look. Their classes in the style sheet give legends and captions the same colours.
   * A line lies under the rows unless it is `over`, or an `outline` that a crowd would hide. */
  P.LINES = {
    classical: { stroke: "--muted", width: 1.5, dash: [6, 5], outline: true },
    robust: { stroke: "--accent", width: 2, fill: "--accent", tint: 0.09, outline: true },
    axis: { stroke: "--ink", width: 1.5, over: true },
    box: {
      stroke: "--kind-bad-leverage",
      width: 1.75,
      fill: "--kind-bad-leverage",
      tint: 0.035,
      outline: true,
    },
    limit: { stroke: "--ink", width: 1.25, dash: [5, 4] },
    faint: { stroke: "--kind-regular", width: 1, dash: [2, 3] },
    median: { stroke: "--kind-good-leverage", width: 2 },
    mad: { fill: "--kind-good-leverage", tint: 0.13 },
    taken: { fill: "--kind-orthogonal", tint: 0.14 },
    grid: { stroke: "--grid", width: 1 },
  };

  /** Widens one range, so that a unit is as long across as it is up. */
  const equalise = (x, y, width, height) => {
    const span = ({ range }) => range[1] - range[0];
    const unit = Math.max(span(x) / width, span(y) / height);
    const widen = (axis, pixels) => {
      const middle = (axis.range[0] + axis.range[1]) / 2;
      return { ...axis, range: [middle - (unit * pixels) / 2, middle + (unit * pixels) / 2] };
    };
    return [widen(x, width), widen(y, height)];
  };

  P.Scene = class {
    shapes = new Map();
    xs = new Float32Array();
    ys = new Float32Array();
    marks = [];

    /** An axis is {range, label, warp, bare, offset, unit}. */
    constructor({ width, height }, { title, x, y, equal = false }) {
      this.title = title;
      this.type = P.clamp(Math.round(Math.min(width, height * 1.3) / 34), 10, 15);
      this.room = Math.max(220, Math.min(width, height));
      const left = this.type * (y.bare ? 2 : y.offset && Math.abs(y.offset) >= 1e4 ? 6.4 : 4.4);
      this.area = {
        left,
        right: width - 11,
        top: 11,
        bottom: height - this.type * (x.bare ? 1.9 : 3.2),
      };
      const { right, top, bottom } = this.area;
      if (equal) [x, y] = equalise(x, y, right - left, bottom - top);
      this.range = { x: x.range, y: y.range };
      this.x = P.scale(x, left, right);
      this.y = P.scale(y, bottom, top);
      this.#frame(x, y, height);
    }

    #frame(x, y, height) {
      const { left, right, top, bottom } = this.area;
      const { type } = this;
      const outer = { outer: true, colour: "--muted" };
      for (const { value, text } of P.ticks(
        x,
        this.x,
        right - left,
        (label) => type * (0.62 * label.length + 1),
      )) {
        const at = this.x(value);
        this.pixelPath(
          `x grid ${x.label} ${text}`,
          [
            [at, top],
            [at, bottom],
          ],
          P.LINES.grid,
        );
        if (at + type * 0.3 * text.length > right + 8) continue;
        this.pixelText(`x ${x.label} ${text}`, text, [at, bottom + type * 0.95], outer);
      }
      for (const { value, text } of P.ticks(y, this.y, bottom - top, () => type * 1.8)) {
        const at = this.y(value);
        this.pixelPath(
          `y grid ${y.label} ${text}`,
          [
            [left, at],
            [right, at],
          ],
          P.LINES.grid,
        );
        this.pixelText(`y ${y.label} ${text}`, text, [left - 5, at], {
          ...outer,
          align: "right",
          fit: left - type * 1.5 - 5,
        });
      }
      this.pixelText(`x ${x.label}`, x.label ?? "", [(left + right) / 2, height - type * 0.8], {
        ...outer,
        cut: right - left,
      });
      this.pixelText(`y ${y.label}`, y.label ?? "", [type * 0.8, (top + bottom) / 2], {
        ...outer,
        upright: true,
        cut: bottom - top,
      });
    }

    /** Places the rows. One with no mark or no place is left out; one beyond the frame sits on its edge. */
    rows(xs, ys, marks, rings = null) {
      const { left, right, top, bottom } = this.area;
      let beyond = 0;
      this.xs = new Float32Array(marks.length);
      this.ys = new Float32Array(marks.length);
      this.marks = marks.map((mark, row) => {
        const [x, y] = [this.x(xs[row]), this.y(ys[row])];
        if (!mark || Number.isNaN(x + y)) return null;
        if (x < left - 1 || x > right + 1 || y < top - 1 || y > bottom + 1) beyond += 1;
        this.xs[row] = P.clamp(x, left, right);
        this.ys[row] = P.clamp(y, top, bottom);
        return mark;
      });
      this.rings = rings;
      this.radius = P.clamp((this.room / 29) * Math.max(marks.length, 40) ** -0.24, 1.4, 6);
      const corner = { align: "right", colour: "--muted", plain: true };
      if (beyond)
        this.pixelText("beyond", `${P.whole(beyond)} beyond the edge`, [right, bottom], corner);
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
      const within = (reach) =>
        marks.filter(
          (mark, row) => mark && Math.hypot(xs[row] - xs[top], ys[row] - ys[top]) < reach,
        ).length;
      const count = within(5);
      if (count < Math.max(8, marks.length / 20) || within(10) > 1.25 * count) return this;
      return this.pixelText(
        "pile",
        `${P.whole(count)} rows here`,
        [xs[top], ys[top] + 2 * this.radius + this.type],
        {},
      );
    }

    toPixels(points) {
      return points.map(([x, y]) => [this.x(x), this.y(y)]);
    }

    /** `look.from` are the points that a new path grows out of. */
    path(key, points, look) {
      return this.pixelPath(key, this.toPixels(points), {
        ...look,
        from: look.from && this.toPixels(look.from).flat(),
      });
    }

    pixelPath(key, points, look) {
      this.shapes.set(key, { ...look, at: points.flat(), alpha: 1 });
      return this;
    }

    vertical(key, x, look) {
      return this.path(
        key,
        this.range.y.map((y) => [x, y]),
        look,
      );
    }

    horizontal(key, y, look) {
      return this.path(
        key,
        this.range.x.map((x) => [x, y]),
        look,
      );
    }

    /** A label beside a point, `shift` being in lines of text. */
    text(key, text, [x, y], { shift = [0, 0], ...look } = {}) {
      return this.pixelText(
        key,
        text,
        [this.x(x) + shift[0] * this.type, this.y(y) + shift[1] * this.type],
        look,
      );
    }

    pixelText(key, text, at, look) {
      this.shapes.set(key, { colour: "--ink", align: "center", ...look, text, at, alpha: 1 });
      return this;
    }
  };

  const blendShapes = (from, to, share) => {
    const shapes = new Map();
    for (const [key, shape] of from) {
      const alpha = shape.alpha * (1 - 2 * share);
      if (!to.has(key) && alpha > 0) shapes.set(key, { ...shape, alpha });
    }
    for (const [key, shape] of to) {
      const old = from.get(key);
      const start = old?.at.length === shape.at.length ? old.at : (shape.from ?? shape.at);
      const at = shape.at.map((value, index) => P.mix(start[index], value, share));
      shapes.set(key, { ...shape, at, alpha: P.mix(old?.alpha ?? 0, 1, share) });
    }
    return shapes;
  };

  /** The picture part of the way from one scene to the next. */
  P.blend = (from, to, share) => {
    if (share >= 1 || from?.marks.length !== to.marks.length) return to;
    // A row that leaves fades where it was, and one that enters fades in where it belongs.
    const glide = (starts, ends) => {
      const places = ends.slice();
      for (let row = 0; row < places.length; row += 1) {
        if (from.marks[row])
          places[row] = to.marks[row]
            ? starts[row] + (ends[row] - starts[row]) * share
            : starts[row];
      }
      return places;
    };
    return {
      ...to,
      xs: glide(from.xs, to.xs),
      ys: glide(from.ys, to.ys),
      shapes: blendShapes(from.shapes, to.shapes, share),
      fading: { marks: from.marks, share },
    };
  };
})();
