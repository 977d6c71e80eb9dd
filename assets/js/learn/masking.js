/* Outliers are let into a table one by one, until they hide each other. */
import { indices, pad } from "../player/drawing/geometry.js";
import { LINES } from "../player/drawing/marks.js";
import { Plane } from "../player/drawing/plane.js";
import { Scene } from "../player/drawing/scene.js";
import { counted } from "../wording.js";
import { slider } from "./controls.js";

const LEGEND = ["known", ["outside", "Past the limit"], ["classical", "Classical ellipse"], ["robust", "FIR's ellipse"]];

export function masking(lesson, { x, y, outliers, tables, farthest }) {
  const views = lesson.views("plane", "classical", "robust");
  const plane = new Plane({ name: "X1", values: x }, { name: "X2", values: y });
  const rows = indices(x.length);
  const known = rows.map((row) => row < outliers);

  function show(count) {
    const { classical, robust } = tables[count - 1];
    const present = rows.filter((row) => row < count || row >= outliers);
    const kept = present.filter((_, index) => robust.distance[index] <= robust.limit);
    const byRow = (values) => rows.map((row) => values[present.indexOf(row)]);
    const space = (size) =>
      plane
        .scene(size, "Two of the three columns")
        .rows(x, y, byRow(present.map(() => "row")), known)
        .path("classical", plane.outline(present), LINES.classical)
        .path("robust", plane.outline(kept), LINES.robust);
    const distances = (title, { distance, limit }, top) => (size) => {
      const marks = distance.map((value) => (value > limit ? "outside" : "row"));
      const across = { range: pad([1, x.length], 0.04), label: "Row" };
      return new Scene(size, { title, x: across, y: { range: [0, top * 1.08], label: "Distance" } })
        .rows(rows.map((row) => row + 1), byRow(distance), byRow(marks), known)
        .limit(limit);
    };
    [
      space,
      distances("Classical distances", classical, farthest.classical),
      distances("FIR's distances", robust, farthest.robust),
    ].forEach((compose, index) => views[index].show(compose, { glide: 400 }));
    lesson.say(
      `With ${counted(count, "outlier")} in the table, [classical|the classical fit finds ${classical.found}] and [robust|FIR finds ${robust.found}].`,
    );
  }

  show(1);
  const range = { min: 1, max: outliers, value: 1 };
  return [lesson.card(views, LEGEND, slider("outliers", "Outliers in the table", range, show))];
}
