/* A plane that the reader can drag on, or move over with the arrow keys. */
import { clamp } from "../player/drawing/geometry.js";
import { Scene } from "../player/drawing/scene.js";

const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };

/** A scene with equal scales, showing at least `bounds` each way from the origin. */
export function centredScene(size, title, bounds) {
  const [x, y] = bounds.map((bound, axis) => ({ range: [-1.04 * bound, 1.04 * bound], label: "xy"[axis] }));
  return new Scene(size, { title, x, y, equal: true });
}

/** The points at the given scores on a fit's first axis and across it. */
export const onAxes = ({ center: [x, y], axis: [dx, dy] }, scores) =>
  scores.map(([along, across]) => [x + along * dx - across * dy, y + along * dy + across * dx]);

/** Reports a press, and the drag that follows, as a point of the view's own plane. */
export function onDrag(view, onPoint) {
  const { canvas } = view;
  const report = (event) => onPoint(view.valueAt(event), event);
  canvas.classList.add("fl-grab");
  canvas.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    canvas.setPointerCapture(event.pointerId);
    report(event);
  });
  canvas.addEventListener("pointermove", (event) => canvas.hasPointerCapture(event.pointerId) && report(event));
}

/** Lets the view take the focus, and reports arrow keys as steps [across, up]. */
export function onArrows({ canvas }, help, onStep) {
  Object.assign(canvas, { tabIndex: 0, role: "application", ariaDescription: help });
  canvas.addEventListener("keydown", (event) => {
    if (!ARROWS[event.key]) return;
    event.preventDefault();
    onStep(ARROWS[event.key].map((step) => step * (event.shiftKey ? 4 : 1)));
  });
}

/** Lets the last row be moved; the server refits as it goes.
 * `draw(fit, xs, ys)` is called at once on each move, and again when the new fit has come. */
export function movableRow(lesson, view, fit, draw) {
  let { x: xs, y: ys } = fit;
  const onAnswer = (answer) => draw((fit = answer), xs, ys);
  const undo = () => draw(fit, (xs = fit.x), (ys = fit.y));
  const move = (point) => {
    const [x, y] = ["x", "y"].map((name, axis) => {
      const [low, high] = view.scene.range[name];
      return clamp(point[axis], low, high);
    });
    draw(fit, (xs = xs.with(-1, x)), (ys = ys.with(-1, y)));
    lesson.ask({ x, y }, onAnswer, undo);
  };
  onDrag(view, move);
  onArrows(view, "The arrow keys move the ringed row.", ([across, up]) =>
    move([xs.at(-1) + across / 2, ys.at(-1) + up / 2]),
  );
  view.highlight([{ row: xs.length - 1, text: "Drag me" }]);
  draw(fit, xs, ys);
}
