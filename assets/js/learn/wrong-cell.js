/* One cell, one row or several rows are moved, and the findings tell the three apart. */
import { LINES } from "../player/drawing/marks.js";
import { Scene } from "../player/drawing/scene.js";
import { choice, slider } from "./controls.js";

const MARKS = { regular: "row", unusual: "good-leverage", group: "orthogonal", suspect: "barred" };
const LEGEND = [["row", "Regular"], ["barred", "Suspect"], ["good-leverage", "Unusual, in any of the four sizes"], ["orthogonal", "In a group"], ["robust", "Expected height"]];

function verdict({ findings: [finding], cell, group }) {
  if (finding === "suspect") return `Your row is [outside|a suspect]: ${cell.reason}.`;
  if (finding === "group") return `Your row is [orthogonal|in a group]: ${group}.`;
  if (finding === "unusual") return "Your row is [good-leverage|unusual]: it is flagged, but no cell is clearly to blame.";
  return "Your row is [regular|regular].";
}

export function wrongCell(lesson, first) {
  const views = lesson.views("arms", "legs");
  let shown = first;

  function show(answer) {
    const { columns: [height, ...others], findings, cell } = (shown = answer);
    views.forEach((view, at) => {
      const other = others[at];
      const [x, y] = [other, height].map(({ name, range }) => ({ label: name, range }));
      const compose = (size) => {
        const scene = new Scene(size, { title: `Height by ${other.name.toLowerCase()}`, x, y });
        scene.rows(other.values, height.values, findings.map((finding) => MARKS[finding]));
        if (cell?.column !== height.name) return scene;
        const line = (heights) => heights.map((value) => [other.values[0], value]);
        scene.path("miss", line([cell.range[1], height.values[0]]), LINES.limit);
        return scene.path("expected", line(cell.range), { stroke: "--accent", width: 5, over: true });
      };
      view.show(compose, { glide: 250 });
      view.highlight([{ row: 0, text: "Your row" }]);
    });
    lesson.say(verdict(answer));
  }

  let asked = first.question;
  const undo = () => {
    asked = shown.question;
    cases.set(asked.case);
    added.set(asked.added);
  };
  const change = (name) => (value) => lesson.ask((asked = { ...asked, [name]: value }), show, undo);
  const cases = choice("What changes", first.cases, change("case"));
  const range = { min: 0, max: first.furthest, value: asked.added };
  const added = slider("added", "Taller by", range, change("added"), (value) => `${value} cm`);
  show(first);
  return [lesson.card(views, LEGEND, cases, added)];
}
