/* One card of the short list, for a row or a fold of rows, as firviz/web/pages/findings/cards.py describes it. */

import { el } from "../dom.js";
import * as selection from "../review/selection.js";
import * as link from "../shell/link.js";
import { whole } from "../wording.js";
import { isFold, isOpen } from "./order.js";
import { icon, onward, place, title } from "./parts.js";

/** A key → the action of a card's button. */
export const KEYS = { a: "accept", e: "type", b: "blank", d: "drop", r: "right", n: "note", o: "each" };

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
  const [values, hinted] = [Object.values(fixesOf(card)), card.cells.filter((cell) => cell.accept)];
  if (values.length === 1) return values[0] === null && hinted[0] !== card.cells[0] ? `Blank ${hinted[0].column}` : hinted[0].accept;
  if (values.every((value) => value === null)) return `Blank all ${values.length}`;
  return Object.keys(hinted[0].fix).length === values.length ? hinted[0].accept : "Use the hints";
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
    action("type", "Edit"),
    column !== null && action("blank", cells.length > 1 ? `Blank ${column}` : "Blank", blanks),
    action("drop", `Drop ${card.noun}`, cells[0].isCopy),
    action("right", cells.length > 1 ? "They are right" : "It is right"),
    !state.note && action("note", "Note"),
  );
}

function foldActions({ cells: [cell], parts, values }) {
  const fixes = new Set(parts.map(({ fix }) => JSON.stringify(fix)));
  const hasFix = Object.keys(cell.fix).length > 0;
  const blanks = hasFix && parts.every(({ fix, column }) => Object.keys(fix).length === 1 && fix[column] === null);
  return el(
    "div.card-actions",
    {},
    hasFix && !blanks && action("accept", fixes.size === 1 && Object.keys(cell.fix).length === 1 ? cell.accept : "Use all the hints", true),
    values.length > 0 && action("type", "Edit all"),
    parts.every(({ column }) => column !== null) && action("blank", "Blank all", blanks),
    action("drop", "Drop all", cell.isCopy),
    action("right", "All are right"),
  );
}

const aside = (kind, symbol, text) => text && el(`p.card-${kind}`, {}, icon(symbol), el("span", {}, text));
const evidence = (cell, ...more) => aside("evidence", "check2-square", cell.evidence && [cell.evidence, ...more]);
const hint = (cell) => aside("hint", "lightbulb", cell.hint && `${cell.hint}.`);

function stopper({ rule, column }) {
  const attributes = { type: "button", "data-action": "ignore", "data-check": rule ?? column, title: rule ? `Stop checking that ${rule}` : `Stop checking ${column}` };
  return (rule ?? column) !== null && el("button.as-link", attributes, rule ? "Ignore rule" : "Ignore column");
}

function opener({ rows, isOpened }) {
  const attributes = { type: "button", "data-action": "each", "aria-expanded": String(isOpened), "aria-keyshortcuts": "O" };
  return el("button.card-opener", attributes, icon("chevron-right"), isOpened ? "Fold them up" : `Show all ${whole(rows.length)}`);
}

function members({ named, rows, isUniform }) {
  if (!isUniform) return named.map((each) => el("p.card-member", {}, el("span", {}, title(each)), el("span", {}, sentence(each))));
  const more = rows.length > named.length ? ` and ${whole(rows.length - named.length)} more` : "";
  return el("p.card-member", {}, el("span", {}, `Rows ${named.map(({ row }) => row).join(", ")}${more}`));
}

function openFold(card) {
  const [cell] = card.cells;
  const select = { onclick: () => selection.select(card.rows) };
  const links = el("span.card-onward", {}, stopper(cell), card.isFitted && onward("Compare", "compare", card, select));
  return [
    el("div.card-head", {}, el("h3", {}, title(card)), opener(card), card.isNew && el("small.card-new", {}, "New since the refit"), links),
    card.isUniform && el("p.card-reason", {}, sentence(cell)),
    !card.isOpened && members(card),
    evidence(cell),
    hint(cell),
    aside("hint", "info-circle", card.aside),
    foldActions(card),
  ];
}

function note({ state }) {
  const attributes = { type: "button", "data-action": "note", title: "Change the note" };
  return state.note && el("button.card-note", attributes, icon("chat-left-text"), el("span", {}, state.note));
}

function open(card) {
  const steps = !link.get("against") && onward("Steps", "steps", card);
  // Among several findings, the button stands by the rule that it stops.
  const [isOne, [first]] = [card.cells.length === 1, card.cells];
  return [
    el(
      "div.card-head",
      {},
      el("h3", {}, title(card)),
      el("small", {}, place(card)),
      card.isNew && el("small.card-new", {}, "New since the refit"),
      el("span.card-onward", {}, !card.fold && (isOne || !first.rule) && stopper(first), card.isFitted && [steps, onward("Compare", "compare", card)]),
    ),
    card.cells.map((cell, i) => [
      el("p.card-reason", {}, sentence(cell)),
      !(card.fold && i === 0) && evidence(cell, " ", !isOne && stopper(cell)),
      cell.hint !== card.cells[i + 1]?.hint && hint(cell),
    ]),
    aside("hint", "arrow-repeat", card.earlier),
    card.outcome && el("p.card-outcome", {}, card.outcome, " ", el("button.as-link", { "data-action": "reopen" }, "Put it back")),
    note(card),
    actions(card),
  ];
}

function settled(card) {
  const { dropped, decision, corrections = {} } = card.state;
  const isWrong = decision === "confirmed" && !Object.keys(corrections).length;
  const symbol = card.outcome ? icon(dropped ? "trash3" : isWrong ? "x-circle" : "check2-circle") : icon("dash-circle");
  const own = [!dropped && action("type", "Edit"), !card.state.note && action("note", "Note")];
  return [
    el(
      "div.card-head",
      {},
      symbol,
      el("h3", {}, title(card)),
      el("span.card-outcome", {}, card.outcome || (card.state.note ? "Not on the list." : "No longer stands out.")),
      el("span.card-actions", {}, isFold(card) ? opener(card) : own, card.outcome && action("reopen", "Put back")),
    ),
    note(card),
  ];
}

export function cardText(card) {
  const text = !isOpen(card) ? settled(card) : isFold(card) ? openFold(card) : open(card);
  const rest = card.rest > 0 && el("button.card-opener", { type: "button", "data-action": "rest" }, icon("chevron-down"), `${whole(card.rest)} more like this`);
  return [...text, rest].flat(2).filter(Boolean);
}

export function noteForm({ state }) {
  const attributes = { name: "note", rows: 1, maxlength: 2000, placeholder: "Add a note…", "aria-label": "Note" };
  return el(
    "form.card-form",
    {},
    el("textarea.form-control.form-control-sm", attributes, state.note),
    el("button.btn.btn-primary", {}, "Save note"),
  );
}
