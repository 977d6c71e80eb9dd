/* One row is dragged about, and the classical axes follow it. */
import { crossedAxes } from "../player/drawing/geometry.js";
import { LINES } from "../player/drawing/marks.js";
import { whole } from "../wording.js";
import { centredScene, movableRow, onAxes } from "./plane.js";

const LEGEND = [["batch", "Your row"], ["classical", "Classical axes"], ["robust", "FIR's axes"]];

function addAxes(scene, name, fit, look) {
  const axes = crossedAxes(fit.spreads.map((spread) => 2.5 * spread));
  axes.forEach((ends, axis) => scene.path(`${name} ${axis}`, onAxes(fit, ends), look));
}

export function oneBadRow(lesson, first) {
  const [view] = lesson.views("plane");
  movableRow(lesson, view, first, ({ bounds, classical, robust }, xs, ys) => {
    const last = xs.length - 1;
    const marks = xs.map((_, row) => (row === last ? "batch" : "row"));
    view.show((size) => {
      const scene = centredScene(size, `${last} good rows, and one of yours`, bounds).rows(xs, ys, marks);
      addAxes(scene, "robust", robust, { stroke: "--accent", width: 3.5 });
      addAxes(scene, "classical", classical, { ...LINES.classical, width: 2.5, over: true });
      return scene;
    });
    lesson.say(
      `This one row turns [classical|the classical axes by ${whole(classical.turn)}°] ` +
        `and [robust|those of FIR by ${whole(robust.turn)}°].`,
    );
  });
  return [lesson.card([view], LEGEND)];
}
