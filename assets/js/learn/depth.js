/* A direction is turned by hand, in search of a row's worst. */
import { indices, project } from "../player/drawing/geometry.js";
import { LINES } from "../player/drawing/marks.js";
import { Scene } from "../player/drawing/scene.js";
import { addDirection } from "../player/scenes/direction.js";
import { choice, slider } from "./controls.js";
import { centredScene, onDrag } from "./plane.js";

const HALF_TURN = 180;
const ANGLES = indices(HALF_TURN + 1);
const CURVE = { stroke: "--kind-orthogonal", width: 2.5 };
const LEGEND = [["batch", "The row"], ["median", "Median"], ["mad", "One MAD each way"]];

const radians = (degrees) => (degrees * Math.PI) / HALF_TURN;

export function depth(lesson, { x, y, bounds, examples }) {
  const [plane, curve] = lesson.views("plane", "curve");
  const away = ANGLES.map((degrees) => project(x, y, radians(degrees)).score.map(Math.abs));
  const highest = Math.max(...examples.flatMap(({ row }) => away.map((scores) => scores[row])));
  const tried = new Set([0]);
  let [example, angle] = [examples[0], 0];
  const awayAt = (degrees) => away[degrees][example.row];
  const worst = () => Math.max(...[...tried].map(awayAt));

  function planeScene(size) {
    const marks = x.map((_, row) => (row === example.row ? "batch" : "row"));
    const scene = centredScene(size, "Drag to turn the direction", bounds).rows(x, y, marks);
    // On the screen y runs downwards, which reverses angles.
    const projection = project(x.map(scene.x), y.map(scene.y), -radians(angle));
    const onLine = addDirection(scene, projection, [scene.x(0), scene.y(0)]);
    projection.along.forEach((along, row) => {
      const look = row === example.row ? { ...CURVE, width: 2 } : LINES.drop;
      scene.pixelPath(`drop ${row}`, [[scene.xs[row], scene.ys[row]], onLine(along)], look);
    });
    return scene;
  }

  function curveScene(size) {
    const scene = new Scene(size, {
      title: "How far out the row is",
      x: { range: [-4, HALF_TURN + 4], label: "Direction, in degrees" },
      y: { range: [0, highest * 1.12], label: "MADs from the median" },
    }).rows([angle], [awayAt(angle)], ["batch"]);
    for (const from of [...tried].filter((degrees) => tried.has(degrees + 1)))
      scene.path(`curve ${from}`, [from, from + 1].map((at) => [at, awayAt(at)]), CURVE);
    scene.horizontal("worst", worst(), LINES.limit);
    return scene.text("worst label", "worst so far", [HALF_TURN, worst()], { align: "right", shift: [0, -0.8] });
  }

  function show() {
    plane.show(planeScene);
    curve.show(curveScene);
    // The depth comes from the figure as it is printed, so that the reader can check the sum.
    const most = worst().toFixed(2);
    const verdict =
      tried.size > 0.95 * HALF_TURN
        ? `Its worst is ${most}, so its depth is 1 / (1 + ${most}) = ${(1 / (1 + +most)).toFixed(2)}.`
        : `Its worst so far is ${most}: keep turning.`;
    lesson.say(`At ${angle}°, [batch|the row] is ${awayAt(angle).toFixed(2)} MADs from [median|the median]. ${verdict}`);
  }

  function turn(degrees, dragged = false) {
    // A drag that crosses 180° comes round to 0° without passing the angles between.
    const [low, high] = [Math.min(angle, degrees), Math.max(angle, degrees)];
    const wraps = dragged && high - low > HALF_TURN / 2;
    const passed = (at) => (wraps ? at <= low || at >= high : at >= low && at <= high);
    for (const at of ANGLES.filter(passed)) tried.add(at);
    direction.set((angle = degrees));
    show();
  }

  const range = { min: 0, max: HALF_TURN, value: 0 };
  const direction = slider("angle", "Direction", range, turn, (degrees) => `${degrees}°`);
  onDrag(plane, ([across, up]) =>
    turn(Math.round(Math.atan2(up, across) / radians(1) + HALF_TURN) % HALF_TURN, true),
  );
  const rows = choice("Row", examples.map(({ name }) => [name, `The ${name} row`]), (name) => {
    example = examples.find((other) => other.name === name);
    show();
  });
  show();
  return [lesson.card([plane, curve], LEGEND, direction, rows)];
}
