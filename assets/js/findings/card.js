/* One row of the short list, as firviz/web/pages/findings/cards.py describes it. */

import { el } from "../dom.js";
import * as link from "../shell/link.js";
import { isOpen } from "./order.js";
import { icon, onward, place, title } from "./parts.js";

/** A key → the action of a card's button. */
export const KEYS = { a: "accept", e: "type", b: "blank", d: "drop", r: "right", n: "note" };

function action(name, text, suggested = false) {
  const key = Object.keys(KEYS).find((each) => KEYS[each] === name)?.toUpperCase();
  const attributes = { type: "button", "data-action": name, "aria-keyshortcuts": key };
  const shortcut = key && el("kbd", { "aria-hidden": "true" }, key);
  return el(`button.btn.btn-quiet${suggested ? ".suggested" : ""}`, attributes, el("span", {}, text), shortcut);
}

const TAGS = { column: "b", value: "mark" };
const sentence = ({ reason }) => [...reason.map(([part, text]) => (TAGS[part] ? el(TAGS[part], {}, text) : text)), "."];

/** What all the hints of a row would write, by column. */
export const fixesOf = (card) => Object.assign({}, ...card.cells.map((cell) => cell.fix));

function acceptWords(card) {
  const [values, hinted] = [Object.values(fixesOf(card)), card.cells.filter((cell) => cell.hint)];
  if (values.length === 1) return values[0] === null && hinted[0] !== card.cells[0] ? `Blank ${hinted[0].column}` : hinted[0].accept;
  if (values.every((value) => value === null)) return `Blank all ${values.length}`;
  return Object.keys(hinted[0].fix).length === values.length ? "Exchange them" : "Use the hints";
}

function actions(card) {
  const { cells, state } = card;
  const [{ column }, fixes] = [cells[0], Object.entries(fixesOf(card))];
  // Where the one hint is to blank the first cell, the button for that stands for both.
  const blanks = fixes.length === 1 && fixes[0][0] === column && fixes[0][1] === null;
  return el(
    "div.card-actions",
    {},
    fixes.length > 0 && !blanks && action("accept", acceptWords(card), true),
    card.values.length > 0 && action("type", "Edit"),
    column !== null && action("blank", cells.length > 1 ? `Blank ${column}` : "Blank", blanks),
    action("drop", `Drop ${card.noun}`),
    action("right", cells.length > 1 ? "They are right" : "It is right"),
    !state.note && action("note", "Note"),
  );
}

function note({ state }) {
  const attributes = { type: "button", "data-action": "note", title: "Change the note" };
  return state.note && el("button.card-note", attributes, icon("chat-left-text"), el("span", {}, state.note));
}

function open(card) {
  const steps = !link.get("against") && onward("Steps", "steps", card);
  return [
    el(
      "div.card-head",
      {},
      el("h3", {}, title(card)),
      el("small", {}, place(card)),
      card.isNew && el("small.card-new", {}, "New since the refit"),
      card.isFitted && el("span.card-onward", {}, steps, onward("Compare", "compare", card)),
    ),
    card.cells.map((cell, i) => [
      el("p.card-reason", {}, sentence(cell)),
      cell.hint && cell.hint !== card.cells[i + 1]?.hint && el("p.card-hint", {}, icon("lightbulb"), el("span", {}, `${cell.hint}.`)),
    ]),
    card.outcome && el("p.card-outcome", {}, card.outcome, " ", el("button.as-link", { "data-action": "reopen" }, "Put it back")),
    note(card),
    actions(card),
  ];
}

function settled(card) {
  const { dropped } = card.state;
  const symbol = card.outcome ? icon(dropped ? "trash3" : "check2-circle") : icon("dash-circle");
  return [
    el(
      "div.card-head",
      {},
      symbol,
      el("h3", {}, title(card)),
      el("span.card-outcome", {}, card.outcome || "No longer stands out."),
      el("span.card-actions", {}, !card.state.note && action("note", "Note"), card.outcome && action("reopen", "Put back")),
    ),
    note(card),
  ];
}

export const cardText = (card) => (isOpen(card) ? open(card) : settled(card)).flat(2).filter(Boolean);

/** Any cell of the row can be given a value, since the blamed one may be right. */
export function valueForm({ values }, column = values[0][0], typed = "") {
  const options = values.map(([name, text]) => el("option", { value: name, selected: name === column }, `${name} (${text || "blank"})`));
  return el(
    "form.card-form",
    { "data-form": "value" },
    el("select.form-select.form-select-sm", { name: "column", "aria-label": "The cell to correct" }, options),
    el("input.form-control.form-control-sm", {
      name: "value",
      value: typed,
      required: true,
      autocomplete: "off",
      placeholder: "The right value",
      "aria-label": "The right value",
    }),
    el("button.btn.btn-primary", {}, "Correct"),
    el("button.btn.btn-quiet", { type: "button", "data-action": "cancel" }, "Cancel"),
  );
}

export function noteForm({ state }) {
  const attributes = { name: "note", rows: 1, maxlength: 2000, placeholder: "Add a note…", "aria-label": "Note" };
  return el(
    "form.card-form",
    { "data-form": "note" },
    el("textarea.form-control.form-control-sm", attributes, state.note),
    el("button.btn.btn-primary", {}, "Save note"),
  );
}
