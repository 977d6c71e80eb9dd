/* FDB's subset and FIR's, side by side at each size. */
import { indices, moments } from "../player/drawing/geometry.js";
import { LINES } from "../player/drawing/marks.js";
import { Plane } from "../player/drawing/plane.js";
import { counted } from "../wording.js";
import { slider } from "./controls.js";

const TITLES = { fdb: "FDB takes the deepest", fir: "FIR grows from the deepest" };
const LEGEND = ["member", ["candidate", "Not taken"], "known", ["robust", "The subset's ellipse"]];

export function growing(lesson, { x, y, known, stages }) {
  const [fdb, fir] = lesson.views("fdb", "fir");
  const plane = new Plane({ name: "First component", values: x }, { name: "Second component", values: y });
  const outliers = indices(x.length).filter((row) => known[row]);
  const clump = moments(x, y, outliers);

  /** Returns the words for how many outliers the subset holds. */
  function showSubset(view, title, rows) {
    const subset = new Set(rows);
    const marks = x.map((_, row) => (subset.has(row) ? "member" : "candidate"));
    const taken = outliers.filter((row) => subset.has(row)).length;
    const label = `${outliers.length} outliers, ${taken || "none"} taken`;
    const compose = (size) => {
      const scene = plane.scene(size, title).rows(x, y, marks, known);
      const look = { colour: taken ? "--text-bad-leverage" : "--ink" };
      scene.path("subset", plane.outline(rows), LINES.robust);
      return scene.labelSpot("clump", label, [scene.x(clump.x), scene.y(clump.y)], look);
    };
    view.show(compose, { glide: 400 });
    return taken ? `[outside|${counted(taken, "outlier")}]` : "[member|no outlier]";
  }

  function show(index) {
    const stage = stages[index];
    const holds = [showSubset(fdb, TITLES.fdb, stage.fdb), showSubset(fir, TITLES.fir, stage.fir)];
    lesson.say(`At ${stage.size} rows, FDB's subset holds ${holds[0]} and FIR's holds ${holds[1]}.`);
  }

  show(0);
  const range = { min: 0, max: stages.length - 1, value: 0 };
  const size = slider("size", "Rows in the subset", range, show, (index) => stages[index].size);
  return [lesson.card([fdb, fir], LEGEND, size)];
}
