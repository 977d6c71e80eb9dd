/* A plane to draw points on, and the player on the result. */
(() => {
  const P = ((window.firviz ??= {}).player ??= {});
  const L = (window.firviz.lessons ??= {});

  const STORAGE_KEY = "firviz-drawing-1";
  const BRUSH = 22; // pixels
  const UNDO_DEPTH = 100;
  const TOOLS = [
    ["spray", "Spray"],
    ["add", "Add"],
    ["move", "Move"],
    ["erase", "Erase"],
  ];

  // Storage may be full or switched off; the drawing then lasts until the page is left.
  const remember = (points) => {
    try {
      localStorage.setItem(STORAGE_KEY, JSON.stringify(points));
    } catch {}
  };
  const recall = () => {
    try {
      return JSON.parse(localStorage.getItem(STORAGE_KEY)).filter(
        (point) => point.length === 2 && point.every(Number.isFinite),
      );
    } catch {
      return null;
    }
  };

  const gaussian = () =>
    Math.sqrt(-2 * Math.log(1 - Math.random())) * Math.cos(2 * Math.PI * Math.random());

  class Drawing {
    tool = "spray";
    #history = [];
    #held = -1;

    constructor(view, { bounds, most }, points, onChange) {
      Object.assign(this, {
        view,
        bounds,
        most,
        points,
        onChange,
        cursor: bounds.map((bound) => bound / 2),
        pointing: false,
      });
    }

    /** Every change makes a new list, so the old ones serve for undoing. */
    replace(points, undoable = true) {
      if (undoable) this.#history = [...this.#history.slice(-UNDO_DEPTH), this.points];
      this.points = points.slice(0, this.most);
      this.show();
      this.onChange();
    }

    undo() {
      this.replace(this.#history.pop() ?? this.points, false);
    }

    point(at) {
      this.cursor = this.#inside(at);
      this.pointing = true;
      this.show();
    }

    /** Uses the tool at the cursor; `first` is true as a stroke begins. */
    use(first) {
      const { points, cursor, tool } = this;
      const { x, y } = this.view.scene;
      const gaps = points.map((point) =>
        Math.hypot(x(point[0]) - x(cursor[0]), y(point[1]) - y(cursor[1])),
      );
      if (first) this.#held = tool === "move" ? gaps.indexOf(Math.min(...gaps, BRUSH)) : -1;
      const scatter = () =>
        this.#inside(
          [x, y].map((scale, axis) => scale.invert(scale(cursor[axis]) + (gaussian() * BRUSH) / 2)),
        );
      const tools = {
        spray: () => [...points, ...P.indices(first ? 5 : 1).map(scatter)],
        add: () => (first ? [...points, cursor] : points),
        move: () => points.map((point, index) => (index === this.#held ? cursor : point)),
        erase: () => points.filter((_, index) => gaps[index] > BRUSH),
      };
      this.replace(tools[tool](), first);
    }

    show() {
      this.view.show((size) => {
        const [x, y] = this.bounds.map((bound, axis) => ({ range: [0, bound], label: "xy"[axis] }));
        const [xs, ys] = [0, 1].map((axis) => this.points.map((point) => point[axis]));
        const scene = new P.Scene(size, { title: "Your table", x, y }).rows(
          xs,
          ys,
          xs.map(() => "member"),
        );
        scene.radius = 3.5;
        const radius = this.tool === "add" ? 6 : BRUSH;
        const ring = P.indices(32).map((corner) => (corner * Math.PI) / 16);
        const brush = ring.map((angle) => [
          scene.x(this.cursor[0]) + radius * Math.cos(angle),
          scene.y(this.cursor[1]) + radius * Math.sin(angle),
        ]);
        return this.pointing
          ? scene.pixelPath("brush", brush, { ...P.LINES.axis, width: 1 })
          : scene;
      });
    }

    #inside(point) {
      return point.map(
        (value, axis) => Math.round(100 * P.clamp(value, 0, this.bounds[axis])) / 100,
      );
    }
  }

  const connect = (view, drawing) => {
    const { canvas } = view;
    L.onDrag(view, (at, event) => {
      drawing.point(at);
      drawing.use(event.type === "pointerdown");
    });
    canvas.addEventListener("pointermove", (event) => drawing.point(view.valueAt(event)));
    canvas.addEventListener("pointerleave", () => {
      drawing.pointing = false;
      drawing.show();
    });
    let carrying = false;
    L.onArrows(view, "The arrow keys move the brush, and Enter uses the tool.", (step) => {
      drawing.point(drawing.cursor.map((value, axis) => value + 2 * step[axis]));
      if (carrying && drawing.tool === "move") drawing.use(false);
    });
    canvas.addEventListener("keydown", (event) => {
      if (event.key !== "Enter" && event.key !== " ") return;
      event.preventDefault();
      drawing.point(drawing.cursor);
      carrying = drawing.tool === "move" && !carrying;
      if (carrying || drawing.tool !== "move") drawing.use(true);
    });
  };

  const asCsv = (points) => ["x,y", ...points.map((point) => point.join(",")), ""].join("\n");

  (L.widgets ??= {}).draw = (lesson, data) => {
    const view = lesson.view("drawing");
    const host = L.playerHost(lesson, "div.fl-result");
    const settings = { ...data.settings };

    const describe = (stale) => {
      const { length } = drawing.points;
      let advice = stale ? "Run FIR again to see the change." : "";
      if (length < data.fewest) advice = `FIR needs at least ${data.fewest}.`;
      if (length === data.most) advice = "That is as many as the plane takes.";
      lesson.say(`${P.count(length, "point")}. ${advice}`);
      run.disabled = compare.disabled = length < data.fewest;
    };
    const drawing = new Drawing(view, data, recall() ?? Object.values(data.examples)[0], () => {
      remember(drawing.points);
      describe(Boolean(host.player));
    });

    let fitted = null;
    const fit = (then) =>
      lesson.ask({ ...settings, points: fitted }, ({ player }) => {
        P.mount(host, player);
        then?.(host.player);
      });
    const run = L.button("run", "Run FIR", () => {
      fitted = drawing.points;
      fit((player) => {
        describe(false);
        host.scrollIntoView({ behavior: P.reducedMotion() ? "auto" : "smooth", block: "start" });
        host.querySelector(".fp-play").focus({ preventScroll: true });
        player.seek(0);
        player.toggle();
      });
    });
    run.classList.add("fl-primary");

    const examples = P.select(
      { "aria-label": "Start from an example", "data-test": "lesson-example" },
      [["", "Examples…"], ...Object.keys(data.examples).map((name) => [name, name])],
    );
    examples.addEventListener(
      "change",
      () => examples.value && drawing.replace(data.examples[examples.value]),
    );
    const compare = L.button("compare", "Compare methods", () =>
      firviz.upload.send(new Blob([asCsv(drawing.points)]), "drawing.csv"),
    );
    const tools = P.el(
      "div.fl-tools",
      {},
      L.choice("Tool", TOOLS, (tool) => (drawing.tool = tool)),
      L.button("undo", "Undo", () => drawing.undo()),
      L.button("clear", "Clear", () => drawing.replace([])),
      examples,
      L.button("save", "Save as CSV", () =>
        firviz.dom.download("drawing.csv", asCsv(drawing.points), "text/csv"),
      ),
      compare,
      lesson.readout,
    );
    const sliders = L.settings(settings, data, () => fitted && fit());
    connect(view, drawing);
    drawing.show();
    describe(false);
    const stage = P.el(
      "div.fp-stage",
      {},
      tools,
      view.element,
      P.el("div.fl-controls", {}, sliders, run),
    );
    return [P.el("div.fp.fl-drawing", {}, stage), host];
  };
})();
