/* The selected rows and the hovered one. The selection lasts from page to page and through a reload, until the table changes. */

import { channel } from "../channel.js";
import * as link from "../shell/link.js";
import * as bits from "./bits.js";

const SUBJECT_KEYS = ["data", "against", "as", "sheet", "header", "transpose"];
const STORED = "firviz-selection";
const changes = channel();
const hovers = channel();
let chosen = new Uint8Array();
let subject = null; // the table that the rows belong to

export let count = 0;
/** The rows as the server takes them. */
export let encoded = "";
/** What the person selected, with its `origin`. The rest of this module tells of other rows only while they are pointed at. */
export let own = { rows: chosen, count, encoded, origin: null };
export let hovered = null;
/** The promise of a selection that the server is working out, if there is one. */
export let arriving = null;

/** Listeners get the `origin` that `select` was given. */
export const onChange = changes.listen;
export const onHover = hovers.listen;
export const has = (row) => bits.has(chosen, row);
/** The row, if just one is selected. */
export const only = () => (count === 1 ? bits.last(chosen) : null);

/** Changes when the rows' numbers come to mean other rows. */
export const currentSubject = () => SUBJECT_KEYS.map(link.get).join("&");

function show(rows) {
  chosen = rows;
  count = bits.count(chosen);
  encoded = count ? bits.encode(chosen) : "";
  subject = currentSubject();
}

/** `rows` are numbers, or encoded. `how` is "replace", "add" or "toggle". */
export function select(rows, { how = "replace", origin = "plot" } = {}) {
  show(bits.combine(own.rows, typeof rows === "string" ? bits.decode(rows) : bits.fromRows(rows), how));
  own = { rows: chosen, count, encoded, origin };
  arriving = null;
  changes.emit(origin);
}

/** Has the page's plots and notes follow `rows`, one's place in a list, and keeps the selection. Without `rows`, goes back to that. */
export function point(rows = null) {
  show(rows ? bits.fromRows(rows) : own.rows);
  changes.emit("pointer");
}

/** As `select`, for rows that the server names. A later choice wins over it. */
export function selectAnswer(answer, options) {
  const asked = (arriving = answer.then((rows) => asked === arriving && rows !== undefined && select(rows, options)));
  return asked;
}

export const clear = () => select([], { origin: "clear" });

export function hover(row) {
  if (row === hovered) return;
  hovered = row;
  hovers.emit();
}

/** Uses this tab's storage. Where that is blocked or full, a reload merely clears the selection. */
function inTab(use) {
  try {
    return use(sessionStorage);
  } catch {
    return null;
  }
}

function store(tab) {
  tab.removeItem(STORED);
  if (own.count) tab.setItem(STORED, JSON.stringify({ subject, encoded: own.encoded, source: own.origin }));
}

// A link that is opened anew starts with nothing selected.
const [arrival] = /** @type {PerformanceNavigationTiming[]} */ (performance.getEntriesByType("navigation"));
const stored = arrival?.type !== "navigate" && inTab((tab) => JSON.parse(tab.getItem(STORED)));
if (stored?.subject === currentSubject()) select(stored.encoded, { origin: stored.source });
inTab(store);
onChange(() => inTab(store));
link.onChange(() => count && subject !== currentSubject() && clear());
