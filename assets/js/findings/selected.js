/* A selection from another page: its cards are marked, and a bar says what the findings hold of it.
   Both go at the next change of the selection, as when one moves in the list. */

import { el, find, onActions } from "../dom.js";
import * as selection from "../review/selection.js";
import * as api from "../shell/api.js";
import { counted } from "../wording.js";
import { rowsOf } from "./order.js";
import { onward } from "./parts.js";

/** Whether the selection only marks one's place in the list. */
export const isCursor = () => selection.source === "findings";

/** Gives the function to call when the cards are shown. */
export function start(bar, signal, list) {
  let isCarried = selection.count > 0 && !isCursor();

  async function show() {
    for (const card of list.cards) list.item(card.id).classList.toggle("selected", isCarried && [...rowsOf([card])].some(selection.has));
    // The list opens on a single row's card, which says enough.
    const isWanted = isCarried && !list.holding(selection.only());
    const words = isWanted && (await api.call("findings/selected", { selection: selection.encoded }, { signal }).catch(() => ""));
    bar.hidden = !(words && isCarried);
    if (bar.hidden) return;
    find("p", bar).replaceChildren(el("b", {}, `${counted(selection.count, "row")} selected`), ` ${words} `, onward("Show in Explore", "explore", {}));
  }

  selection.onChange(() => {
    if (!isCarried) return;
    isCarried = false;
    show();
  }, signal);
  onActions(bar, { deselect: selection.clear });
  return show;
}
