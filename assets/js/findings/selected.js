/* A selection from another page: its cards are marked, and a bar says what the findings hold of it.
   Both stay while one works through the list. */

import { el, find, onActions } from "../dom.js";
import * as bits from "../review/bits.js";
import * as selection from "../review/selection.js";
import * as api from "../shell/api.js";
import * as link from "../shell/link.js";
import { counted } from "../wording.js";
import { rowsOf } from "./order.js";

/** Gives the function to call when the cards are shown. */
export function start(bar, signal, list) {
  let carried = selection.own; // the selection that no plot of this page shows, if any

  async function show() {
    const shown = carried;
    const isSelected = (row) => Boolean(shown) && bits.has(shown.rows, row);
    for (const card of list.cards) list.item(card.id).classList.toggle("selected", [...rowsOf([card])].some(isSelected));
    // A single row's marked card says enough.
    const isWanted = shown?.count && !(shown.count === 1 && list.holding(bits.last(shown.rows)));
    const words = isWanted && (await api.call("findings/selected", { selection: shown.encoded }, { signal }).catch(() => ""));
    if (shown !== carried) return;
    bar.hidden = !words;
    if (bar.hidden) return;
    const onward = el("a", { href: link.addressOf("explore"), "data-page": "explore" }, "Show in Explore");
    find("p", bar).replaceChildren(el("b", {}, `${counted(shown.count, "row")} selected`), ` ${words} `, onward);
  }

  selection.onChange((origin) => {
    // The plots follow the current card. The timeline's stretch has a bar of its own.
    const now = origin === "pointer" && selection.own.origin !== "timeline" ? selection.own : null;
    if (now === carried || signal.aborted) return;
    carried = now;
    show();
  }, signal);
  onActions(bar, { deselect: selection.clear });
  return show;
}
