/* The shared timeline: a lane for each run, and in it a bar for the subset at each step. */
import { el } from "../dom.js";
import { whole } from "../wording.js";
import { admission } from "./wording.js";

function bar({ size, known }, fitted, isFirst) {
  const cell = el(isFirst ? "span.fr-cell.fr-first" : "span.fr-cell", {}, el("i"), el("i"));
  cell.style.setProperty("--size", String((size - known) / fitted));
  cell.style.setProperty("--known", String(known / fitted));
  cell.classList.toggle("fr-tainted", known > 0);
  return cell;
}

export class Lanes {
  /** `onSeek(moment)` and `onPick(lane)` hear the slider and the lanes' buttons. */
  constructor(race, onSeek, onPick) {
    const { lanes, methods, moments, fitted } = race;
    this.rows = lanes.map((lane) => {
      const isOneOfSeveral = lanes.filter(({ method }) => method === lane.method).length > 1;
      const first = lane.first ? moments.findIndex((step) => step >= lane.first) : -1;
      const name = isOneOfSeveral
        ? el("button.fr-name", { type: "button", onclick: () => onPick(lane) }, el("b", {}, methods[lane.method]), ` ${lane.name}`, lane.isResult && " ✓")
        : el("span.fr-name", {}, el("b", {}, lane.name));
      const track = el("span.fr-track", { "aria-hidden": "true" }, lane.states.map((state, at) => bar(state, fitted, at === first)));
      const words = el(lane.states.at(-1).known ? "span.fr-verdict.fp-outside" : "span.fr-verdict", {}, race.knownCount ? admission(lane) : "");
      const row = el("div.fr-lane", { "data-test": `lane-${lane.method}` }, name, track, words);
      return { lane, row, name, track };
    });
    const oninput = () => onSeek(this.slider.valueAsNumber);
    this.slider = el("input", { type: "range", max: moments.length - 1, "aria-label": "Step", "data-test": "race-scrub", oninput });
    const every = Math.ceil(moments.length / 14);
    const ticks = el("span.fr-track.fr-ticks", { "aria-hidden": "true" }, moments.map((step, at) => el("span", {}, at % every ? "" : whole(step))));
    const head = el("div.fr-lane.fr-head", {}, el("span.fr-name", {}, "Step"), ticks, el("span.fr-verdict", {}, race.knownCount ? `${race.areKnown ? "Outliers" : "Flagged rows"} let in` : ""));
    this.foot = el("span.fr-name");
    const foot = el("div.fr-lane.fr-foot", {}, this.foot, el("span.fr-scrub", {}, this.slider));
    this.element = el("div.fr-lanes", {}, head, this.rows.map(({ row }) => row), foot);
    this.element.style.setProperty("--moments", String(moments.length));
    this.moments = moments;
  }

  show(moment, pictured) {
    this.slider.value = moment;
    this.slider.ariaValueText = `Step ${this.moments[moment]}`;
    this.element.style.setProperty("--moment", moment);
    for (const { lane, name, track } of this.rows) {
      if (name.matches("button")) name.ariaPressed = String(pictured.includes(lane));
      [...track.children].forEach((cell, at) => cell.classList.toggle("fr-ahead", at > moment));
    }
  }
}
