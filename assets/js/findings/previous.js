/* Asks whether the review of an earlier version is to carry over to a table that was dropped here. */

import { el } from "../dom.js";
import * as review from "../review/review.js";
import * as api from "../shell/api.js";
import * as link from "../shell/link.js";
import * as recent from "../shell/recent.js";
import * as toasts from "../shell/toasts.js";
import { counted } from "../wording.js";

let forgetStep = null; // the carrying's, among those that Undo goes through

export function start(place, signal) {
  const table = link.table();

  function show(words, actions, isQuestion = false) {
    const buttons = Object.entries(actions).map(([label, action], at) => {
      async function onclick() {
        buttons.forEach((button) => (button.disabled = true));
        await action();
        buttons.forEach((button) => (button.disabled = false));
      }
      return el(isQuestion ? `button.btn.btn-${at ? "quiet" : "primary"}` : "button.as-link", { onclick }, label);
    });
    const symbol = el("i.bi.bi-arrow-repeat", { "aria-hidden": "true" });
    const parts = isQuestion ? [el("span", {}, words), el("span", {}, buttons)] : el("span", {}, words, buttons);
    place.replaceChildren(el(isQuestion ? "p.aside.question" : "p.aside", { "data-test": "previous" }, symbol, parts));
  }

  /** The answer replaces the link, so Back leads to where the visitor came from. */
  function settle(answer, keys) {
    recent.setAnswer(table, answer);
    if (link.table() === table) link.update(keys, { replace: true, rebuild: true });
  }

  async function carry({ earlier, title }) {
    await review.saved();
    link.claimReview();
    const after = await api.attempt("previous/carry", { earlier });
    if (!after) return;
    const before = Object.fromEntries(Object.keys(after).map((key) => [key, link.get(key)]));
    settle({ title, before, after }, after);
    forgetStep = review.addStep(() => undo({ before, after }));
  }

  /** A setting that was changed since stays as it is. */
  async function undo({ before, after }) {
    await review.saved();
    if (!(await api.attempt("previous/undo"))) return;
    forgetStep?.();
    settle({}, Object.fromEntries(Object.entries(before).filter(([key]) => link.get(key) === after[key])));
  }

  function decline(offer) {
    recent.setAnswer(table, null);
    place.replaceChildren();
    toasts.say("This table is reviewed afresh.", {
      Undo() {
        recent.setAnswer(table, {});
        ask(offer);
      },
    });
  }

  function ask(offer) {
    const words = `This looks like a later version of “${offer.title}”, where you reviewed ${counted(offer.rows, "row")}. Carry that review over?`;
    show(words, { Yes: () => carry(offer), No: () => decline(offer) }, true);
  }

  async function look() {
    const earlier = recent.reviewedBefore(table);
    const offer = earlier.length ? await api.call("previous/offer", { earlier }, { signal }) : null;
    if (offer) ask(offer);
    else recent.setAnswer(table, null);
  }

  const answer = link.get("against") ? null : recent.answerOn(table);
  if (answer?.title) show(`Your review of “${answer.title}” is carried over.`, { Undo: () => undo(answer) });
  else if (answer) look().catch(() => {}); // nobody waits for it, and the next visit looks again
}
