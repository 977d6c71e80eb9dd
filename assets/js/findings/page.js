/* Findings: fetches them for the link, and after every change of the review. */

import { el, find, onActions, setText } from "../dom.js";
import * as downloads from "../review/downloads.js";
import * as review from "../review/review.js";
import * as selection from "../review/selection.js";
import * as api from "../shell/api.js";
import * as link from "../shell/link.js";
import * as settings from "../shell/settings.js";
import * as status from "../shell/status.js";
import * as toasts from "../shell/toasts.js";
import { counted, whole } from "../wording.js";
import * as different from "./different.js";
import * as kinds from "./kinds.js";
import { CardList } from "./list.js";
import { isOpen, rowsOf } from "./order.js";
import * as previous from "./previous.js";
import * as reviewing from "./reviewing.js";
import * as rules from "./rules.js";
import * as selected from "./selected.js";
import * as timeline from "./timeline.js";

const FIRST_CARDS = 12;
const MORE_CARDS = 24;
const places = new Map(); // a link → how many cards it showed, and the current one, to come back to

const question = () => JSON.stringify(Object.entries(link.shared()).filter(([key]) => !["review", "within", "v"].includes(key)).sort());

export function start(root, signal) {
  const page = find("#findings", root);
  const list = new CardList(find("#suspects", root));
  const showTimeline = find("#timeline", root) && timeline.start(root, signal, list);
  const showKind = find("#kind", root) && kinds.start(root, signal, list);
  const showSelected = selected.start(find("#selected", root), signal, list);
  const panel = rules.start(find("#rules", root), signal);
  let noun = ["row", "rows"];
  let count = places.get(question())?.count ?? FIRST_CARDS;
  let answered = null; // the question that the cards on show answer
  let beyond = { left: 0, done: 0 }; // the rows that have no card yet
  let revision = null; // of the review that the cards show, unless it was changed here since
  let turn = 0;
  const newcomers = new Set(); // rows that a refit added to a list that was all on show

  function tally() {
    const done = rowsOf(list.cards.filter((card) => !isOpen(card) && card.outcome));
    return { left: [...rowsOf(list.cards.filter(isOpen))].filter((row) => !done.has(row)).length, done: done.size };
  }

  function showTally() {
    const [left, done] = [tally().left + beyond.left, tally().done + beyond.done];
    const words = done ? `${left ? whole(left) : "None"} left, ${whole(done)} done` : `${counted(left, noun[0], noun[1])} to check`;
    const added = list.cards.filter((card) => card.isNew && isOpen(card)).length;
    const news = added ? `; ${whole(added)} new since the refit` : "";
    setText(find("#left", root), left || done ? words + news : "The list is empty at this length.");
  }

  function show(found, afresh) {
    const { text, detail } = found.headline;
    if (find("#headline", root).textContent !== text + detail) {
      find("#headline", root).replaceChildren(el("h1", { "data-test": "finding" }, text), el("p", {}, detail));
    }
    noun = found.noun;
    const isFirst = answered === null;
    if (afresh) newcomers.clear();
    else if (!beyond.left) found.cards.forEach(({ id }) => list.holding(id) || newcomers.add(id));
    const wanted = found.cards.filter(({ fold }) => !fold || fold in list.opened); // it may have been closed since
    list.show(wanted.map((card) => ({ ...card, isNew: newcomers.has(card.id) })), afresh);
    const start = isFirst && (list.holding(selection.only()) ?? list.card(places.get(question())?.current ?? null));
    if (start) list.moveTo(start.id);
    beyond = { left: found.left - tally().left, done: Math.max(0, found.done - tally().done) };
    showTally();
    const more = el("button.btn.btn-quiet", { "data-action": "more" }, "Show more");
    if (!found.more || !find("[data-action=more]", root)) find("#list-foot", root).replaceChildren(found.more ? more : "");
    panel.show(found.rules);
    different.show(find("#different", root), found);
    setText(find("#corrected-holds", root), found.corrected);
    if (find("#cleaned-holds", root)) setText(find("#cleaned-holds", root), found.cleaned);
    Object.assign(page.dataset, { cards: list.cards.length, changed: found.changed });
  }

  async function load() {
    const [own, asked] = [++turn, question()];
    const afresh = asked !== answered;
    page.ariaBusy = "true";
    if (afresh) list.opened = {};
    const found = await api.attempt("findings", { count, ...(!afresh && list.onShow) });
    // A change that is on its way brings another answer.
    if (own !== turn || signal.aborted || (review.isSending() && answered)) return;
    page.ariaBusy = null;
    if (!found) return find("#list-foot", root).replaceChildren(el("button.btn.btn-quiet", { onclick: load }, "Look again"));
    show(found, afresh);
    showTimeline?.();
    showKind?.();
    showSelected();
    [answered, revision] = [asked, found.revision];
    places.set(asked, { count });
  }

  /** Whoever has the link shares this review, and a file must not hold what the page has not shown. */
  async function isAsShown() {
    const shown = page.ariaBusy || status.isStale() ? null : revision;
    if (shown) await load();
    if (!shown || revision === shown || revision === null) return true;
    toasts.error("This review was changed in another tab or browser. The page now shows that; check it, and download again.");
    return false;
  }

  previous.start(find("#previous", root), signal);
  settings.start(root, signal);
  downloads.start(root, signal, { isAsShown });
  reviewing.start(root, signal, list, {
    load,
    ignore: panel.ignore,
    onChange() {
      [turn, revision] = [turn + 1, null];
      showTally();
      page.ariaBusy = review.isSending() ? "true" : null;
    },
  });
  onActions(root, {
    more() {
      count += MORE_CARDS;
      load();
    },
  });
  status.onCurrent(load, signal);
  // The first card is current by itself, and coming back to it should not scroll the page.
  signal.addEventListener("abort", () => list.card() !== list.cards[0] && places.set(answered, { count, current: list.current }));
}
