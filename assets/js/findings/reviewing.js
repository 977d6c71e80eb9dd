/* What a person does to the cards, by mouse or by key. A card shows the change at once, and the
   server's next answer has the last word. */

import { find, on } from "../dom.js";
import * as review from "../review/review.js";
import * as selection from "../review/selection.js";
import * as undo from "../review/undo.js";
import { fixesOf, KEYS, noteForm, valueForm } from "./card.js";
import { isOpen, nextOpen } from "./order.js";

const MOVES = { ArrowDown: 1, j: 1, ArrowUp: -1, k: -1 };
const UNTOUCHED = { decision: "", dropped: false, corrections: {} };

/** `onChange` is called whenever a card was changed here. */
export function start(root, signal, list, onChange) {
  function moveTo(row, options = undefined) {
    list.moveTo(row, options);
    if (selection.only() !== row) selection.select([row], { origin: "findings" });
  }

  function show(card) {
    list.replace(card);
    onChange();
  }

  /** With an `outcome`, the card keeps only the cells that are `left`, until the server has refitted. */
  function change(state, outcome = null, left = [], onRefusal = undefined) {
    const was = list.card();
    const now = { ...was, state: { ...was.state, ...state }, ...(outcome && { cells: left, outcome }) };
    review.edit([was, now], state, () => {
      if (signal.aborted) return;
      show(was);
      moveTo(was.row);
      onRefusal?.();
    });
    show(now);
    moveTo((!isOpen(now) && nextOpen(list.cards, was.row)?.row) || was.row);
  }

  function correct(cells, outcome, onRefusal = undefined) {
    const card = list.card();
    const left = card.cells.filter(({ column }) => column !== null && !(column in cells));
    change({ corrections: { ...card.state.corrections, ...cells } }, outcome, left, onRefusal);
  }

  /** Shows a step's card as it is with the step done, or undone. A step with no card waits for the server. */
  function showStep({ cards }, isDone) {
    if (!cards) return onChange();
    const card = cards[Number(isDone)];
    show({ ...card, state: { ...card.state, note: list.card(card.row)?.state.note ?? "" } });
    if (list.card(card.row)) moveTo(card.row);
  }

  function openForm(form) {
    closeForm();
    list.item().firstElementChild.append(form);
    find("input, textarea", form).focus();
  }

  /** A note is kept however its form is left. */
  function closeForm() {
    const form = find("form", list.element);
    if (!form) return;
    const card = list.card(Number(form.closest("li").dataset.row));
    const note = find("textarea", form)?.value.trim() ?? card.state.note;
    if (form.contains(document.activeElement)) form.closest("li").focus({ preventScroll: true });
    form.remove();
    if (note === card.state.note) return list.replace(card);
    const now = { ...card, state: { ...card.state, note } };
    review.saved();
    show(now);
  }

  const cell = () => list.card().cells[0];
  const onCard = {
    accept: () => Object.keys(fixesOf(list.card())).length && correct(fixesOf(list.card()), "Corrected."),
    type: () => list.card().values.length && openForm(valueForm(list.card())),
    blank: () => cell().column !== null && correct({ [cell().column]: null }, "Blanked."),
    drop: () => change({ dropped: true }, "The row is dropped."),
    right: () => change({ decision: "dismissed" }, "It is right."),
    reopen: () => change(UNTOUCHED, isOpen(list.card()) ? null : "Putting it back…"),
    cancel() {},
    note() {
      openForm(noteForm(list.card()));
      review.noteShown(list.card().state.note);
    },
  };

  function act(name) {
    closeForm();
    const { row } = list.card();
    if (!isOpen(list.card()) && !["note", "reopen"].includes(name)) return;
    moveTo(row, { focus: false });
    onCard[name]();
    if (name === "reopen") moveTo(row);
  }

  function submit(form, event) {
    event.preventDefault();
    closeForm();
    if (form.dataset.form !== "value") return;
    const [column, typed] = [form.elements.column.value, form.elements.value.value];
    correct({ [column]: typed }, "Corrected.", () => openForm(valueForm(list.card(), column, typed)));
  }

  function press(event) {
    const { target, shiftKey } = event;
    const key = event.key.length === 1 ? event.key.toLowerCase() : event.key;
    if (target.closest("form")) {
      if (key === "Escape") closeForm();
      else if (key === "Enter" && target.matches("textarea") && !shiftKey && !event.isComposing) closeForm();
      else return;
    } else if (target.closest("input:not([type=range]), select, textarea, #settings") || event.altKey) return;
    else if (event.ctrlKey || event.metaKey || !list.card()) return;
    else if (key in MOVES) {
      // The arrows scroll the page, until a card has the focus.
      if (key.startsWith("Arrow") && !list.element.contains(target)) return;
      moveTo(list.rows[list.rows.indexOf(list.current) + MOVES[key]] ?? list.current);
    } else if (event.repeat) return;
    else if (key in KEYS) act(KEYS[key]);
    else return;
    event.preventDefault();
  }

  on(list.element, "focusin", "li", (item) => {
    if (Number(item.dataset.row) === list.current) return;
    closeForm();
    moveTo(Number(item.dataset.row), { focus: false });
  });
  // A card folds at the first click, so the second of a double click would land on the next.
  on(list.element, "click", "[data-action]", (button, { detail: clicks }) => {
    if (clicks > 1) return;
    list.moveTo(Number(button.closest("li").dataset.row), { focus: false });
    act(button.dataset.action);
  });
  on(list.element, "input", "textarea", (box) => review.noteTyped(box.value));
  on(list.element, "submit", "form", submit);
  undo.start(root, signal, { before: closeForm, show: showStep });
  document.addEventListener("keydown", press, { signal });
}
