/* A drawing with its tools, and the player on the result.
 * A run stores the drawing as a table and names it in the link, so every page has the same run. */
import { download, el, storage } from "../dom.js";
import { select } from "../player/controls.js";
import { Player } from "../player/player.js";
import { reducedMotion } from "../player/drawing/view.js";
import { config } from "../shell/config.js";
import * as link from "../shell/link.js";
import { keepText } from "../shell/upload.js";
import { copyLink, saveAnimation, writePlace } from "../steps/sharing.js";
import { counted } from "../wording.js";
import { button, choice, SettingSliders } from "./controls.js";
import { Drawing } from "./drawing.js";

const POINTS_KEY = "firviz-drawing-1";
const BASIS_KEY = "firviz-drawing-basis"; // the table of which the stored points are a change
const TOOLS = [["spray", "Spray"], ["add", "Add"], ["move", "Move"], ["erase", "Erase"]];

function storedPoints() {
  try {
    const points = JSON.parse(storage.get(POINTS_KEY));
    return points.filter((point) => point.length === 2 && point.every(Number.isFinite));
  } catch {
    return null;
  }
}

const asCsv = (points) => ["x,y", ...points.map((point) => point.join(",")), ""].join("\n");

export function draw(lesson, data) {
  const [view] = lesson.views("drawing");
  const isLeaving = link.watchForRebuild();
  const player = new Player(lesson.signal, (place) => isLeaving() || writePlace(place));
  const result = el("div.fl-result");
  let linked = data.linked && asCsv(data.linked); // the table that the link names
  let played = null; // the settings of the run on show
  let storing = null;

  function describe() {
    const { length } = drawing.points;
    let advice = played && linked !== asCsv(drawing.points) ? "Run FIR again to see the change." : "";
    if (length < data.fewest) advice = `FIR needs at least ${data.fewest}.`;
    if (length === data.most) advice = "That is as many as the plane takes.";
    lesson.say(`${counted(length, "point")}. ${advice}`);
    for (const each of [run, ...onward]) each.disabled = length < data.fewest;
  }

  /** Gives whether the link now names the drawing. */
  async function putInLink() {
    const text = asCsv(drawing.points);
    if (text === linked) return true;
    const keys = { ...data.keys, ...sliders.values };
    lesson.host.ariaBusy = "true";
    const table = await (storing ??= keepText(text, data.fileName, keys).finally(() => (storing = null)));
    lesson.host.ariaBusy = "false";
    if (!table || isLeaving()) return false;
    if (link.get("data") !== table) {
      const others = [...config.sharedKeys.filter((key) => key !== "v"), "step", "row"];
      link.update({ ...Object.fromEntries(others.map((key) => [key, null])), data: table, ...keys });
      storage.set(BASIS_KEY, table);
      linked = text;
    }
    return true;
  }

  function fetchRun(place, then = () => {}) {
    const { values } = sliders;
    const onAnswer = (payload) => {
      if (!played) result.append(sharing, player.element);
      played = values;
      player.load(payload, place);
      describe();
      then();
    };
    const undo = () => {
      if (!played) return;
      sliders.set(played);
      link.update(played, { replace: true });
    };
    lesson.ask({}, onAnswer, undo, "steps");
  }

  function playFromStart() {
    result.scrollIntoView({ behavior: reducedMotion() ? "auto" : "smooth", block: "start" });
    player.controls.play.focus({ preventScroll: true });
    player.toggle();
  }

  const isChanged = !data.linked || storage.get(BASIS_KEY) === link.get("data");
  const points = (isChanged && storedPoints()) || data.linked || Object.values(data.examples)[0];
  const drawing = new Drawing(view, data, points, () => {
    storage.set(POINTS_KEY, JSON.stringify(drawing.points));
    storage.set(BASIS_KEY, linked ? link.get("data") : null);
    examples.value = ""; // so that the same example can be chosen again
    describe();
  });
  const names = [["", "Examples…"], ...Object.keys(data.examples).map((name) => [name, name])];
  const examples = select("lesson-example", "Start from an example", names, (name) => {
    if (name) drawing.replace(data.examples[name]);
    examples.value = name;
  });
  const tools = [
    choice("Tool", TOOLS, (tool) => (drawing.tool = tool)),
    button("undo", "Undo", () => drawing.undo()),
    button("clear", "Clear", () => drawing.replace([])),
    examples,
    button("save", "Save as CSV", () => download(data.fileName, asCsv(drawing.points), "text/csv")),
  ];
  const sliders = new SettingSliders(data, (values) => {
    if (!linked) return;
    link.update(values, { replace: true });
    fetchRun();
  });
  const run = button("run", "Run FIR", async () => (await putInLink()) && fetchRun({}, playFromStart));
  run.classList.add("fl-primary");
  const onward = Object.entries({ steps: "Open in Steps", compare: "Compare methods" }).map(([page, text]) =>
    button(page, text, async () => (await putInLink()) && link.go(`${page}?${new URLSearchParams(link.shared())}`)),
  );
  const fromHere = (action) => () => {
    writePlace(player.place());
    action();
  };
  const sharing = el("div.fp.fl-sharing", {}, button("copy", "Copy link", fromHere(copyLink)), button("animation", "Save animation", fromHere(saveAnimation)));
  describe();
  if (linked) fetchRun(Object.fromEntries(new URLSearchParams(link.query())));
  const above = el("div.fl-tools", {}, tools, lesson.readout);
  const below = el("div.fl-controls", {}, sliders.elements, el("div.fl-tools", {}, run, onward));
  return [el("div.fp.fl-drawing", {}, el("div.fp-stage", {}, above, view.element, below)), result];
}
