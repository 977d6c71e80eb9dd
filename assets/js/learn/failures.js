/* The player on tables that defeat it, with the other methods' results. */
import { el } from "../dom.js";
import { Player } from "../player/player.js";
import { choice } from "./controls.js";

export function failures(lesson, first) {
  const player = new Player(lesson.signal);
  let shown;
  const show = (name, { player: payload, step, outliers, taken }) => {
    shown = name;
    player.load(payload, { step });
    const counts = Object.entries(taken).map(
      ([method, count]) => `${method} [${count ? "outside" : "member"}|${count || "none"}]`,
    );
    lesson.say(`Of the ${outliers} outliers, each method's subset takes in: ${counts.join(", ")}.`);
  };
  show(first.cases[0][0], first);
  const cases = choice("Case", first.cases, (name) =>
    lesson.ask({ case: name }, (answer) => show(name, answer), () => cases.set(shown)),
  );
  return [el("div.fl-bar", {}, cases, lesson.readout), el("div.fl-player", {}, player.element)];
}
