/* The player, under sliders for the batch size and the subset's share. */
import { el } from "../dom.js";
import { Player } from "../player/player.js";
import { counted } from "../wording.js";
import { SettingSliders } from "./controls.js";

export function box(lesson, first) {
  const player = new Player(lesson.signal);
  let shown = first;
  let moved = false;
  const show = (answer) => {
    const { step, iterations, turnedAway, filled, taken } = answer;
    // It shows the box at its busiest, until the reader moves elsewhere.
    moved ||= Boolean(player.story) && player.place().step !== shown.step;
    player.load(answer.player, moved ? player.place() : { step });
    shown = answer;
    lesson.say(
      `FIR needs ${counted(iterations, "iteration")}. The box turns away [outside|${counted(turnedAway, "row")}] that distance alone would admit, ` +
        `and ${filled ? `runs short by ${counted(filled, "row")}` : "never runs short"}. ` +
        `The subset ends with ${taken ? `[outside|${counted(taken, "outlier")}]` : "[member|no outlier]"}.`,
    );
  };
  show(first);
  const sliders = new SettingSliders(first, (values) =>
    lesson.ask(values, show, () => sliders.set(shown.settings)),
  );
  const bar = el("div.fl-bar", {}, el("div.fl-controls", {}, sliders.elements), lesson.readout);
  return [bar, el("div.fl-player", {}, player.element)];
}
