/* A page's Undo and Redo, by button and by key. The steps are those made on any page. */

import { find, onActions } from "../dom.js";
import * as review from "./review.js";

/** `before` runs ahead of each undo or redo. `show` gets a step, and whether it is done, as that changes. */
export function start(root, signal, { before = null, show = null } = {}) {
  function go(isDone) {
    before?.();
    const step = review.replay(isDone, (refused) => signal.aborted || show?.(refused, !isDone));
    if (step) show?.(step, isDone);
  }

  function enable() {
    find("[data-action=undo]", root).disabled = !review.history().canUndo;
    find("[data-action=redo]", root).disabled = !review.history().canRedo;
  }

  function press(event) {
    const [key, held] = [event.key.toLowerCase(), event.ctrlKey || event.metaKey];
    if (event.altKey || event.target.closest("form, input:not([type=range]), select, textarea, #settings")) return;
    if (held ? key !== "z" && key !== "y" : key !== "u" || event.repeat) return;
    event.preventDefault();
    go(event.shiftKey || key === "y");
  }

  const once = (isDone) => (_, { detail: clicks }) => clicks > 1 || go(isDone);
  onActions(root, { undo: once(false), redo: once(true) });
  document.addEventListener("keydown", press, { signal });
  review.onStep(enable, signal);
  enable();
}
