/* What a lesson's picture works with: its views, its readout, and its line to the server. */
import { el } from "../dom.js";
import { colouredWords, legendItems } from "../player/legend.js";
import { View } from "../player/drawing/view.js";
import { call } from "../shell/api.js";
import * as toasts from "../shell/toasts.js";

export class Lesson {
  readout = el("p.fl-readout", { role: "status", "data-test": "lesson-readout" });
  #waiting = null;
  #busy = false;

  constructor(host, signal) {
    this.host = host;
    this.name = host.dataset.lesson;
    this.signal = signal;
    signal.addEventListener("abort", () => toasts.close("lesson"));
  }

  views(...names) {
    return names.map((name) => new View(name, this.signal));
  }

  say(sentence) {
    this.readout.replaceChildren(...colouredWords(sentence));
  }

  /** A card of views, with the readout above them and a legend and controls below. */
  card(views, legend, ...controls) {
    const parts = [
      this.readout,
      el("div.fp-views", {}, views.map((view) => view.element)),
      el("ul.fp-legend", { "aria-label": "Legend" }, legendItems(legend)),
      controls.length > 0 && el("div.fl-controls", {}, controls),
    ];
    return el("div.fp.fl-card", {}, el("div.fp-stage", {}, parts));
  }

  /** Asks the server to refit. One question is out at a time; of those that queue up, only the last
   * is sent. If that fails, `undo` puts the controls back to what the picture still shows. */
  async ask(question, onAnswer, undo = () => {}, route = "lesson") {
    this.#waiting = { question, onAnswer, undo, route };
    if (this.#busy) return;
    this.#busy = this.host.ariaBusy = true;
    while (this.#waiting) {
      const next = this.#waiting;
      this.#waiting = null;
      const request = { lesson: this.name, ...next.question };
      const answer = await call(next.route, request, { signal: this.signal }).catch((error) => error);
      if (this.signal.aborted) return;
      if (!(answer instanceof Error)) {
        toasts.close("lesson");
        next.onAnswer(answer);
      } else if (!this.#waiting) {
        toasts.error(answer.message, {}, "lesson");
        next.undo();
      }
    }
    this.#busy = this.host.ariaBusy = false;
  }
}
