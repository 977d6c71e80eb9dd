/* The panel that follows one row: its depth, its place in each queue, and its verdict. */
import { el } from "../dom.js";
import { short, whole } from "../wording.js";
import { absence, rowCaption } from "./captions.js";
import { colouredWords, markIcon } from "./legend.js";
import { MARKS } from "./drawing/marks.js";
import { boxMark, rowName } from "./story.js";

function iterationTable({ run, step: current }, row) {
  const steps = run.steps.filter((step) => step.rank[row] > 0);
  if (!steps.length) return null;
  const outcome = (step) => {
    const mark = run.joined[row] === step.iteration ? "batch" : boxMark(run, step, row);
    return [markIcon(mark), el("span.fp-unseen", {}, MARKS[mark].label)];
  };
  const lines = Object.entries({
    Iteration: (step) => whole(step.iteration),
    Distance: (step) => short(step.distance[row]),
    Rank: (step) => whole(step.rank[row]),
    Outcome: outcome,
  }).map(([name, content]) => {
    const cells = steps.map((step) => el(step === current ? "td.fp-now" : "td", {}, content(step)));
    return el("tr", {}, el("th", { scope: "row" }, name), cells);
  });
  const scroller = { tabindex: 0, role: "group", "aria-label": "The row at each iteration" };
  return el("div.fp-history", scroller, el("table", {}, el("tbody", {}, lines)));
}

export class Follower {
  /** `onPick(number)` is told the row number that was typed, or null. */
  constructor(onPick) {
    const onchange = () => onPick(this.input.value === "" ? null : this.input.valueAsNumber);
    const field = { type: "number", min: 1, placeholder: "number", "data-test": "follow-row" };
    this.input = el("input.fp-field", { ...field, onchange });
    const onclick = () => onPick(null);
    this.clear = el("button.fp-button", { type: "button", "data-test": "unfollow", onclick }, "Let go");
    this.body = el("div.fp-followed", { "data-test": "followed" });
    const head = el("div.fp-follow-head", {}, el("label", {}, "Follow row", this.input), this.clear);
    this.element = el("div.fp-follow", {}, head, this.body);
  }

  show({ story, beat }, number) {
    const row = story.rows.indexOf(number);
    this.clear.hidden = number === null;
    if (document.activeElement !== this.input) this.input.value = number ?? "";
    if (row < 0) {
      const text =
        number === null
          ? "Or click any point, to see when it got in or what kept it out."
          : absence(story, number, story.rows.length < story.judged);
      return this.body.replaceChildren(el("p.fp-hint", {}, text));
    }
    const caption = colouredWords(rowCaption(story, beat.run, row));
    const table = iterationTable(beat, row);
    this.body.replaceChildren(el("p", {}, el("b", {}, rowName(story, row)), ". ", caption), table ?? "");
    const now = table?.querySelector(".fp-now");
    if (now) table.scrollLeft = now.offsetLeft - table.clientWidth / 2;
  }
}
