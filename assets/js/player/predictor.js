/* The bar on which a student marks the rows that they expect to get in next, and learns why. */
import { el } from "../dom.js";
import { whole } from "../wording.js";
import { canGuess, getsIn, MOST_GUESSES, questionAt, score, why } from "./guessing.js";
import { rowName } from "./story.js";

const button = (test, text, onclick) => el("button.fp-button", { type: "button", "data-test": test, onclick }, text);

export class Predictor {
  /** The question that is being answered, or whose answer is on show. */
  question = null;
  marked = [];
  #isRevealed = false;
  #words = el("div.fp-guess-words", { role: "status", "data-test": "guess" });
  #tools = el("div.fp-guess-tools");
  element = el("div.fp-guess", { hidden: true }, this.#words, this.#tools);

  /** @param {import("./player.js").Player} player */
  constructor(player) {
    this.player = player;
    this.opener = button("predict", "Predict the next rows", () => this.#open());
  }

  get isAsking() {
    return Boolean(this.question) && !this.#isRevealed;
  }

  /** A guess lasts only while the player stays on its beat, or on that of its answer. */
  show({ story, beat }, playing) {
    const asked = questionAt(story, beat);
    const stays = this.#isRevealed ? beat.id === this.question?.answer : asked?.answer === this.question?.answer;
    if (this.question && (playing || !stays || !story.runs.includes(this.question.run))) this.#close();
    this.opener.hidden = !asked || playing || Boolean(this.question);
  }

  toggle(row) {
    const { marked, question } = this;
    if (marked.includes(row)) this.marked = marked.filter((other) => other !== row);
    else if (!canGuess(question, row)) return this.#prompt("That row is no candidate. ");
    else this.marked = [...marked, row].slice(-Math.min(MOST_GUESSES, question.size));
    this.#prompt();
  }

  #open() {
    const { story, beat } = this.player.moment;
    this.question = questionAt(story, beat);
    const onchange = () => {
      this.toggle(story.rows.indexOf(field.valueAsNumber));
      field.value = "";
    };
    const field = el("input.fp-field", { type: "number", min: 1, placeholder: "or a row", "aria-label": "Mark a row by its number", "data-test": "guess-row", onchange });
    this.reveal = button("reveal", "Show me", () => this.#reveal());
    this.#tools.replaceChildren(field, this.reveal, button("skip-guess", "Skip", () => this.#dismiss()));
    this.element.hidden = false;
    this.#prompt();
    field.focus({ preventScroll: true });
  }

  #prompt(first = "") {
    const { marked, question: { step, size } } = this;
    const which = step ? `${whole(size)} that get in next` : `${whole(size)} deepest, from which FIR starts`;
    const numbers = marked.map((row) => this.player.story.rows[row]).join(", ");
    const text = `${first}Click up to ${Math.min(MOST_GUESSES, size)} rows that you expect among the ${which}.`;
    this.#words.replaceChildren(el("p", {}, text, numbers && el("b", {}, ` Marked: ${numbers}.`)));
    this.reveal.disabled = !marked.length;
    this.player.refresh();
  }

  #reveal() {
    const { marked, question, player: { story } } = this;
    const line = (row) => {
      const verdict = getsIn(question, row) ? el("b.fp-member", {}, "gets in") : el("b.fp-outside", {}, "stays out");
      return el("li", {}, `${rowName(story, row)} `, verdict, `: ${why(question, row)}.`);
    };
    this.#isRevealed = true;
    this.#words.replaceChildren(el("p", {}, el("b", {}, score(question, marked, story.dimensions))), el("ul", {}, marked.map(line)));
    const done = button("guess-done", "Go on", () => this.#dismiss());
    this.#tools.replaceChildren(done);
    this.player.seek(story.beats.findIndex(({ id }) => id === question.answer));
    done.focus({ preventScroll: true });
  }

  #dismiss() {
    this.#close();
    this.player.refresh();
    this.player.controls.play.focus({ preventScroll: true });
  }

  #close() {
    [this.question, this.marked, this.#isRevealed, this.element.hidden] = [null, [], false, true];
  }
}
