/* The selection's bar, as `selection_bar.layout` builds it, and every button with a data-review.
   A page that starts this has corrections, decisions, notes and undo, however it selects its rows. */

import * as dash from "../adapter/dash.js";
import { isInPopup } from "../adapter/grid.js";
import { afterPaint, find, on, onActions } from "../dom.js";
import * as api from "../shell/api.js";
import * as link from "../shell/link.js";
import * as status from "../shell/status.js";
import { counted } from "../wording.js";
import { rowEditor } from "./editor.js";
import * as review from "./review.js";
import * as selection from "./selection.js";
import * as undo from "./undo.js";

function startNote(box, signal) {
  let selected = selection.encoded; // the rows that the box stands for
  let fetching = null;

  function fill({ text, differing = false }) {
    review.noteShown(text);
    if (box.value.trim() !== text) box.value = text;
    box.placeholder = differing ? "Add to their notes…" : "Add a note…";
  }

  async function showStored() {
    fetching?.abort();
    if (!selected || status.isStale()) return;
    fetching = new AbortController();
    const stored = await api.call("note", { selection: selected }, { signal: fetching.signal }).catch(() => null);
    if (stored && !review.isUnsaved()) fill(stored);
  }

  review.saved();
  fill({ text: "" });
  selection.onChange(() => {
    if (selected === selection.encoded) return;
    selected = selection.encoded;
    fill({ text: "" });
    showStored();
  }, signal);
  link.onChange(() => fetching?.abort(), signal);
  status.onCurrent(showStored, signal);
  box.addEventListener("input", () => review.noteTyped(box.value));
  box.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || event.shiftKey || event.isComposing) return;
    event.preventDefault();
    review.act("note");
  });
}

/** The editor of the one selected row. Once open, it follows the selection. */
function startEditor(root, signal) {
  const place = find("#row-editor", root);
  let [editor, shown, opener] = [null, null, null];

  function close() {
    const hadFocus = place.contains(document.activeElement);
    place.replaceChildren();
    editor = null;
    if (hadFocus) opener?.focus({ preventScroll: true });
  }

  function open(refused = {}, faults = {}) {
    const row = (shown = selection.only());
    const reopen = (typed, faults) => {
      if (signal.aborted || selection.only() !== row) return false;
      open(typed, faults).focus();
      return true;
    };
    const onDone = (typed, stored) => {
      close();
      if (typed) review.correct(row, typed, stored, (faults) => reopen(typed, faults));
    };
    editor = rowEditor(row, { refused, faults, onDone });
    place.replaceChildren(editor.form);
    return editor;
  }

  function edit() {
    if (!selection.only()) return;
    if (!place.contains(document.activeElement)) opener = document.activeElement;
    (editor ?? open()).focus();
  }

  function press(event) {
    const isHeld = event.ctrlKey || event.metaKey || event.altKey;
    if (event.key.toLowerCase() !== "e" || isHeld || event.target.closest("form, input:not([type=range]), select, textarea, #settings")) return;
    event.preventDefault();
    edit();
  }

  selection.onChange(() => editor && selection.only() !== shown && (selection.only() ? open() : close()), signal);
  status.onCurrent(() => editor?.load(), signal);
  onActions(root, { "edit-row": edit });
  document.addEventListener("keydown", press, { signal });
}

function clearOnEscape({ key, target }) {
  if (key === "Escape" && selection.count && !target.closest("input, textarea") && !isInPopup(target)) selection.clear();
}

const raiseToasts = (raised) => find("#toasts").toggleAttribute("data-raised", raised);

export function start(root, signal) {
  function showSelection() {
    root.dataset.selected = selection.count;
    raiseToasts(selection.count > 0);
    find("#selection-count", root).textContent = `${counted(selection.count, "row")} selected`;
    // After the marks are painted: the explanation may take its time.
    afterPaint(() => dash.send("selection", selection.encoded, signal));
  }
  if (selection.count) showSelection();
  selection.onChange(showSelection, signal);
  signal.addEventListener("abort", () => raiseToasts(false));
  startNote(find("#note", root), signal);
  startEditor(root, signal);
  undo.start(root, signal);

  // A double click, or a key that is held, acts once.
  on(root, "click", "[data-review]", ({ dataset }, { detail: clicks }) => {
    if (clicks < 2) review.act(dataset.review);
  });
  on(root, "keydown", "[data-review]", (_, event) => event.key === "Enter" && event.repeat && event.preventDefault());
  onActions(root, { deselect: selection.clear });
  document.addEventListener("keydown", clearOnEscape, { signal });
}
