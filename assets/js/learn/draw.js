/* A drawing with its tools, and the player on the result. */
import { download, el, storage } from "../dom.js";
import { select } from "../player/controls.js";
import { Player } from "../player/player.js";
import { reducedMotion } from "../player/view.js";
import { sendText } from "../shell/upload.js";
import { counted } from "../wording.js";
import { button, choice, SettingSliders } from "./controls.js";
import { Drawing } from "./drawing.js";

const STORAGE_KEY = "firviz-drawing-1";
const TOOLS = [["spray", "Spray"], ["add", "Add"], ["move", "Move"], ["erase", "Erase"]];

function storedPoints() {
  try {
    const points = JSON.parse(storage.get(STORAGE_KEY));
    return points.filter((point) => point.length === 2 && point.every(Number.isFinite));
  } catch {
    return null;
  }
}

export function draw(lesson, data) {
  const [view] = lesson.views("drawing");
  const player = new Player(lesson.signal);
  const result = el("div.fl-result");
  let played = null; // the points and the settings of the run on show

  function describe() {
    const { length } = drawing.points;
    let advice = played && played.points !== drawing.points ? "Run FIR again to see the change." : "";
    if (length < data.fewest) advice = `FIR needs at least ${data.fewest}.`;
    if (length === data.most) advice = "That is as many as the plane takes.";
    lesson.say(`${counted(length, "point")}. ${advice}`);
    run.disabled = compare.disabled = length < data.fewest;
  }

  let asked = null; // the points last sent, which the sliders refit
  function fit(points, then = () => {}) {
    const { values } = sliders;
    const onAnswer = (answer) => {
      if (!played) result.append(player.element);
      played = { points, values };
      player.load(answer.player);
      describe();
      then();
    };
    lesson.ask({ ...values, points: (asked = points) }, onAnswer, () => {
      asked = played?.points;
      if (played) sliders.set(played.values);
    });
  }

  function playFromStart() {
    result.scrollIntoView({ behavior: reducedMotion() ? "auto" : "smooth", block: "start" });
    player.controls.play.focus({ preventScroll: true });
    player.seek(0);
    player.toggle();
  }

  const drawing = new Drawing(view, data, storedPoints() ?? Object.values(data.examples)[0], () => {
    storage.set(STORAGE_KEY, JSON.stringify(drawing.points));
    examples.value = ""; // so that the same example can be chosen again
    describe();
  });
  const names = [["", "Examples…"], ...Object.keys(data.examples).map((name) => [name, name])];
  const examples = select("lesson-example", "Start from an example", names, (name) => {
    if (name) drawing.replace(data.examples[name]);
    examples.value = name;
  });
  const asCsv = () => ["x,y", ...drawing.points.map((point) => point.join(",")), ""].join("\n");
  const compare = button("compare", "Compare methods", () =>
    sendText(compare, asCsv(), "drawing.csv", { page: "compare", keys: "&limits=classical" }),
  );
  const tools = [
    choice("Tool", TOOLS, (tool) => (drawing.tool = tool)),
    button("undo", "Undo", () => drawing.undo()),
    button("clear", "Clear", () => drawing.replace([])),
    examples,
    button("save", "Save as CSV", () => download("drawing.csv", asCsv(), "text/csv")),
    compare,
  ];
  const sliders = new SettingSliders(data, () => asked && fit(asked));
  const run = button("run", "Run FIR", () => fit(drawing.points, playFromStart));
  run.classList.add("fl-primary");
  describe();
  const above = el("div.fl-tools", {}, tools, lesson.readout);
  const below = el("div.fl-controls", {}, sliders.elements, run);
  return [el("div.fp.fl-drawing", {}, el("div.fp-stage", {}, above, view.element, below)), result];
}
