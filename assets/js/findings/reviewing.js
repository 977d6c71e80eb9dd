/* What a person does to the cards, by mouse or by key. A card shows the change at once, and the
   server's next answer has the last word. */

import { find, on } from "../dom.js";
import { rowEditor } from "../review/editor.js";
import * as review from "../review/review.js";
import * as selection from "../review/selection.js";
import * as undo from "../review/undo.js";
import { fixesOf, KEYS, noteForm } from "./card.js";
import { isFold, isOpen, nextOpen } from "./order.js";

const MOVES = { ArrowDown: 1, j: 1, ArrowUp: -1, k: -1 };
const MORE_OF_A_FOLD = 12;
const UNTOUCHED = { decision: "", dropped: false, corrections: {} };

/** The rows of a card that one edit can change, with their state, their blamed column and its fix. */
const partsOf = (card) => card.parts ?? [{ rows: String(card.row), state: card.state, column: card.cells[0]?.column, fix: fixesOf(card) }];

/** `onChange` is called whenever a card was changed here, `load` asks the server for more cards, and `ignore` stops a check. */
export function start(root, signal, list, { onChange, load, ignore }) {
  function moveTo(id, options = undefined) {
    list.moveTo(id, options);
    if (selection.only() !== id && list.card()) selection.point(list.card().rows ?? [id]);
  }

  function show(card) {
    list.replace(card);
    onChange();
  }

  /** `setOf` gives what to set for a part. With an `outcome`, the card keeps only the cells that are `left`, until the server has refitted. */
  function change(setOf, outcome = null, left = [], onRefusal = undefined) {
    if (isFold(list.card())) list.close(list.current);
    const was = list.card();
    const changes = partsOf(was).map((part) => ({ ...part, set: setOf(part) }));
    const parts = changes.map(({ set, ...part }) => ({ ...part, state: { ...part.state, ...set } }));
    const now = { ...was, ...(isFold(was) ? { parts } : { state: parts[0].state }), ...(outcome && { cells: left, outcome }) };
    review.edit([was, now], changes, (faults) => {
      if (signal.aborted) return false;
      show(was);
      moveTo(was.id);
      return onRefusal?.(faults);
    });
    show(now);
    moveTo((!isOpen(now) && nextOpen(list.cards, was.id)?.id) || was.id);
  }

  function correct(cellsOf, outcome, onRefusal = undefined) {
    const card = list.card();
    const left = isFold(card) ? [] : card.cells.filter(({ column }) => column !== null && !(column in cellsOf(partsOf(card)[0])));
    change((part) => ({ corrections: { ...part.state.corrections, ...cellsOf(part) } }), outcome, left, onRefusal);
  }

  /** Shows a step's card as it is with the step done, or undone. A step with no card waits for the server. */
  function showStep({ cards }, isDone) {
    if (!cards) return onChange();
    const card = cards[Number(isDone)];
    show({ ...card, state: { ...card.state, note: list.card(card.id)?.state.note ?? "" } });
    if (list.card(card.id)) moveTo(card.id);
  }

  function showMoreOf(fold) {
    list.opened[fold] = (list.opened[fold] ?? 0) + MORE_OF_A_FOLD;
    list.replace(list.card(fold));
    load();
  }

  /** Any cell of the row can be given a value, since the blamed one may be right. */
  function openEditor(refused = {}, faults = {}) {
    const { id, values } = list.card();
    const onDone = (typed) => {
      closeForm();
      if (typed) correct(() => typed, "Corrected.", (faults) => openEditor(typed, faults));
    };
    closeForm();
    const editor = rowEditor(id, { leading: values, refused, faults, onDone });
    list.item().append(editor.form);
    editor.focus();
    return true;
  }

  /** A note is kept however its form is left. */
  function closeForm() {
    const form = find("form", list.element);
    if (!form) return;
    const card = list.card(list.idOf(form));
    const note = find("[name=note]", form)?.value.trim() ?? card.state.note;
    if (form.contains(document.activeElement)) form.closest("li").focus({ preventScroll: true });
    form.remove();
    if (note === card.state.note) return list.replace(card);
    const now = { ...card, state: { ...card.state, note } };
    review.saved();
    show(now);
  }

  const onCard = {
    accept: (card) => Object.keys(fixesOf(card)).length && correct(({ fix }) => fix, "Corrected."),
    type: (card) => (isFold(card) ? isOpen(card) && card.values.length : !card.state.dropped) && openEditor(),
    blank: (card) => partsOf(card).every(({ column }) => column !== null) && correct(({ column }) => ({ [column]: null }), "Blanked."),
    drop: (card) => change(() => ({ dropped: true }), isFold(card) ? "They are dropped." : "The row is dropped."),
    right: (card) => change(() => ({ decision: "dismissed" }), isFold(card) ? "They are right." : "It is right."),
    reopen: (card) => change(() => UNTOUCHED, isOpen(card) ? null : "Putting it back…"),
    each: (card) => isFold(card) && (card.id in list.opened ? list.close(card.id) : showMoreOf(card.id)),
    rest: (card) => showMoreOf(card.fold),
    ignore: (_, button) => ignore(button.dataset.check),
    note(card) {
      if (isFold(card)) return;
      list.item().firstElementChild.append(noteForm(card));
      find("[name=note]", list.item()).focus();
      review.noteShown(card.state.note);
    },
  };

  function act(name, button = null) {
    closeForm();
    const card = list.card();
    if (!isOpen(card) && !["type", "note", "reopen", "each", "rest"].includes(name)) return;
    moveTo(card.id, { focus: false });
    onCard[name](card, button);
    if (name === "reopen") moveTo(card.id);
  }

  function saveNote(_, event) {
    event.preventDefault();
    closeForm();
  }

  function press(event) {
    const { target, shiftKey } = event;
    const key = event.key.length === 1 ? event.key.toLowerCase() : event.key;
    if (target.closest("#rules")) return;
    if (target.closest("form")) {
      if (key === "Escape") closeForm();
      else if (key === "Enter" && target.matches("[name=note]") && !shiftKey && !event.isComposing) closeForm();
      else return;
    } else if (target.closest("input:not([type=range]), select, textarea, #settings") || event.altKey) return;
    else if (event.ctrlKey || event.metaKey || !list.card()) return;
    else if (key in MOVES) {
      // The arrows scroll the page, until a card has the focus.
      if (key.startsWith("Arrow") && !list.element.contains(target)) return;
      moveTo(list.cards[list.cards.indexOf(list.card()) + MOVES[key]]?.id ?? list.current);
    } else if (event.repeat) return;
    else if (key in KEYS) act(KEYS[key]);
    else return;
    event.preventDefault();
  }

  on(list.element, "focusin", "li", (item) => {
    if (list.idOf(item) === list.current) return;
    closeForm();
    moveTo(list.idOf(item), { focus: false });
  });
  // A card folds at the first click, so the second of a double click would land on the next.
  on(list.element, "click", "[data-action]", (button, { detail: clicks }) => {
    if (clicks > 1) return;
    list.moveTo(list.idOf(button), { focus: false });
    act(button.dataset.action, button);
  });
  on(list.element, "input", "[name=note]", (box) => {
    moveTo(list.idOf(box), { focus: false }); // a note goes to the rows pointed at, and a new selection ends that
    review.noteTyped(box.value);
  });
  on(list.element, "submit", "form", saveNote);
  undo.start(root, signal, { before: closeForm, show: showStep });
  document.addEventListener("keydown", press, { signal });
  signal.addEventListener("abort", () => selection.point());
}
