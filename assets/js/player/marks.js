/* How a row looks in each role. No two roles differ by colour alone. */
(() => {
  const P = ((window.firviz ??= {}).player ??= {});

  const OUTLINES = {
    circle: "M-1 0a1 1 0 1 0 2 0a1 1 0 1 0-2 0",
    cross: "M-.85-.85L.85.85M-.85.85L.85-.85",
    plus: "M-1.1 0H1.1M0-1.1V1.1",
    square: "M-.9-.9H.9V.9H-.9z",
    diamond: "M0-1.3L1.3 0 0 1.3-1.3 0z",
    triangle: "M0-1.25L1.2.9H-1.2z",
    star: "M0-1.5L.4-.5 1.43-.46.62.22.88 1.2 0 .66-.88 1.2-.62.22-1.43-.46-.4-.5z",
  };

  const WEIGHT = 0.36; // of a stroke, in radii

  // Later marks are painted over earlier ones.
  const MARKS = {
    known: {
      label: "Known outlier",
      shape: "circle",
      size: 2,
      stroke: "--ink",
      alpha: 0.7,
      weight: 0.2,
    },
    idle: {
      label: "Not searched",
      shape: "circle",
      size: 0.55,
      fill: "--kind-regular",
      alpha: 0.55,
    },
    row: { label: "Row", shape: "circle", size: 0.95, fill: "--kind-regular", alpha: 0.85 },
    regular: { label: "Regular", shape: "circle", size: 0.95, fill: "--kind-regular", alpha: 0.85 },
    candidate: { label: "Candidate", shape: "circle", size: 0.85, stroke: "--muted", alpha: 0.8 },
    outside: {
      label: "Outside the box",
      shape: "cross",
      size: 0.95,
      stroke: "--kind-bad-leverage",
    },
    dropped: { label: "Left out", shape: "cross", size: 0.95, stroke: "--kind-bad-leverage" },
    member: { label: "Subset", shape: "circle", size: 1, fill: "--accent", alpha: 0.9 },
    kept: { label: "Kept", shape: "circle", size: 1, fill: "--accent", alpha: 0.9 },
    clump: { label: "Clump", shape: "plus", size: 1.15, stroke: "--kind-hidden" },
    "good-leverage": {
      label: "Good leverage",
      shape: "diamond",
      size: 1.1,
      fill: "--kind-good-leverage",
    },
    orthogonal: { label: "Orthogonal", shape: "triangle", size: 1.1, fill: "--kind-orthogonal" },
    "bad-leverage": {
      label: "Bad leverage",
      shape: "square",
      size: 1.1,
      fill: "--kind-bad-leverage",
    },
    hidden: { label: "Hidden", shape: "star", size: 1.15, fill: "--kind-hidden" },
    barred: {
      label: "Turned away",
      shape: "cross",
      size: 1.6,
      stroke: "--kind-bad-leverage",
      weight: 0.75,
    },
    batch: {
      label: "New batch",
      shape: "circle",
      size: 1.3,
      fill: "--kind-orthogonal",
      stroke: "--ink",
      weight: 0.2,
    },
  };

  const DEPTH_SHADES = 9;
  const depthMarks = Array.from({ length: DEPTH_SHADES }, (_, shade) => {
    const share = shade / (DEPTH_SHADES - 1);
    const fill =
      `color-mix(in oklab, --ink ${Math.max(0, share - 0.6) * 110}%, ` +
      `color-mix(in oklab, --kind-good-leverage ${Math.min(1, share / 0.6) * 100}%, --line))`;
    MARKS[`depth-${shade}`] = {
      shape: "circle",
      size: 0.85 + 0.4 * share,
      fill,
      stroke: "--kind-regular",
      weight: 0.2,
    };
    return `depth-${shade}`;
  });

  P.markOrder = Object.keys(MARKS);
  P.depthMark = (share) => depthMarks[Math.round(P.clamp(share, 0, 1) * (DEPTH_SHADES - 1))];
  P.kindMark = (kind) => kind.replace(" ", "-");
  P.markLabel = (name) => MARKS[name].label;

  /** The theme's colours and the marks' little pictures, kept until the theme or the size changes. */
  P.Palette = class {
    #colours = new Map();
    #stamps = new Map();

    constructor(element) {
      this.style = getComputedStyle(element);
      this.font = this.style.fontFamily;
    }

    colour(recipe) {
      if (!this.#colours.has(recipe)) {
        this.#colours.set(
          recipe,
          recipe.replace(/--[a-z-]+/g, (name) => this.style.getPropertyValue(name)),
        );
      }
      return this.#colours.get(recipe);
    }

    /** The radius is in device pixels. */
    stamp(name, radius) {
      const key = `${name} ${radius}`;
      if (!this.#stamps.has(key))
        this.#stamps.set(
          key,
          P.stampOf(this.#paint(MARKS[name], radius), P.markOrder.indexOf(name) + 1),
        );
      return this.#stamps.get(key);
    }

    #paint(mark, radius) {
      const size = radius * mark.size;
      const side = 2 * Math.ceil(size * (mark.shape === "circle" ? 1.2 : 1.5) + 1);
      const canvas = P.el("canvas", { width: side, height: side });
      const pen = canvas.getContext("2d", { willReadFrequently: true });
      const outline = new Path2D(OUTLINES[mark.shape]);
      pen.setTransform(size, 0, 0, size, side / 2, side / 2);
      pen.globalAlpha = mark.alpha ?? 1;
      pen.lineCap = "round";
      pen.lineWidth = (radius * (mark.weight ?? WEIGHT)) / size;
      pen.fillStyle = this.colour(mark.fill ?? "transparent");
      pen.strokeStyle = this.colour(mark.stroke ?? "transparent");
      pen.fill(outline);
      pen.stroke(outline);
      return canvas;
    }
  };

  const css = (recipe) => recipe?.replace(/--[a-z-]+/g, "var($&)") ?? "none";

  /** The mark as an inline picture, for legends. */
  P.glyph = (name) => {
    const mark = MARKS[name];
    const path = P.svg("path", {
      d: OUTLINES[mark.shape],
      transform: `scale(${Math.min(mark.size, 1.4)})`,
    });
    Object.assign(path.style, {
      fill: css(mark.fill),
      stroke: css(mark.stroke),
      strokeWidth: (mark.weight ?? WEIGHT) / Math.min(mark.size, 1.4),
    });
    return P.svg(
      "svg",
      { viewBox: "-1.8 -1.8 3.6 3.6", class: "fp-glyph", "aria-hidden": "true" },
      path,
    );
  };

  /** Legend entries: a mark's name, [a mark's name, other words], or [a line's class, words]. */
  P.legend = (entries) =>
    entries.map((entry) => {
      if (entry === "depth") return P.el("li", {}, "Shallow", depthMarks.map(P.glyph), "Deep");
      const [name, label] = typeof entry === "string" ? [entry, MARKS[entry].label] : entry;
      return P.el("li", {}, MARKS[name] ? P.glyph(name) : P.el(`i.fp-line.fp-${name}`), label);
    });
})();
