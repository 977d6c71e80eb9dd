/* A plane to draw points on, by pointer or by keyboard. */
import { clamp, ellipse, indices } from "../player/drawing/geometry.js";
import { LINES } from "../player/drawing/marks.js";
import { Scene } from "../player/drawing/scene.js";
import { onArrows, onDrag } from "./plane.js";

const BRUSH = 22; // pixels
const UNDO_DEPTH = 100;

const gaussian = () => Math.sqrt(-2 * Math.log(1 - Math.random())) * Math.cos(2 * Math.PI * Math.random());

export class Drawing {
  tool = "spray";
  #history = [];
  #held = -1; // the point that is being moved
  #brushShown = false;

  constructor(view, { bounds, most }, points, onChange) {
    this.view = view;
    this.bounds = bounds;
    this.most = most;
    this.points = points;
    this.onChange = onChange;
    this.cursor = bounds.map((bound) => bound / 2);
    this.#listen(view);
    this.#show();
  }

  /** Every change makes a new list, so the old ones serve for undoing. */
  replace(points, undoable = true) {
    if (undoable) this.#history = [...this.#history.slice(-UNDO_DEPTH), this.points];
    this.points = points.slice(0, this.most);
    this.#show();
    this.onChange();
  }

  undo() {
    this.replace(this.#history.pop() ?? this.points, false);
  }

  #listen(view) {
    onDrag(view, (at, event) => {
      this.#moveBrush(at);
      this.#useTool(event.type === "pointerdown");
    });
    view.canvas.addEventListener("pointermove", (event) => this.#moveBrush(view.valueAt(event)));
    view.canvas.addEventListener("pointerleave", () => {
      this.#brushShown = false;
      this.#show();
    });
    let carrying = false;
    onArrows(view, "The arrow keys move the brush, and Enter uses the tool.", (step) => {
      this.#moveBrush(this.cursor.map((value, axis) => value + 2 * step[axis]));
      if (carrying && this.tool === "move") this.#useTool(false);
    });
    view.canvas.addEventListener("keydown", (event) => {
      if (event.key !== "Enter" && event.key !== " ") return;
      event.preventDefault();
      this.#moveBrush(this.cursor);
      carrying = this.tool === "move" && !carrying;
      if (carrying || this.tool !== "move") this.#useTool(true);
    });
  }

  #moveBrush(at) {
    this.cursor = this.#inside(at);
    this.#brushShown = true;
    this.#show();
  }

  /** `first` is true as a stroke begins. */
  #useTool(first) {
    const { points, cursor, tool } = this;
    const { x, y } = this.view.scene;
    const gaps = points.map((point) => Math.hypot(x(point[0]) - x(cursor[0]), y(point[1]) - y(cursor[1])));
    if (first) this.#held = tool === "move" ? gaps.indexOf(Math.min(...gaps, BRUSH)) : -1;
    const scatter = () =>
      this.#inside([x, y].map((scale, axis) => scale.invert(scale(cursor[axis]) + (gaussian() * BRUSH) / 2)));
    const tools = {
      spray: () => [...points, ...indices(first ? 5 : 1).map(scatter)],
      add: () => (first ? [...points, cursor] : points),
      move: () => points.map((point, index) => (index === this.#held ? cursor : point)),
      erase: () => points.filter((_, index) => gaps[index] > BRUSH),
    };
    this.replace(tools[tool](), first);
  }

  #show() {
    this.view.show((size) => {
      const [x, y] = this.bounds.map((bound, axis) => ({ range: [0, bound], label: "xy"[axis] }));
      const [xs, ys] = [0, 1].map((axis) => this.points.map((point) => point[axis]));
      const scene = new Scene(size, { title: "Your table", x, y }).rows(xs, ys, xs.map(() => "member"));
      scene.radius = 3.5;
      if (!this.#brushShown) return scene;
      const circle = { x: scene.x(this.cursor[0]), y: scene.y(this.cursor[1]), xx: 1, xy: 0, yy: 1 };
      const brush = ellipse(circle, this.tool === "add" ? 6 : BRUSH);
      return scene.pixelPath("brush", brush, { ...LINES.axis, width: 1 });
    });
  }

  #inside(point) {
    return point.map((value, axis) => Math.round(100 * clamp(value, 0, this.bounds[axis])) / 100);
  }
}
