/* The selected rows and the hovered one. They last from page to page, until the table changes. */

import { channel } from "../channel.js";
import * as link from "../shell/link.js";
import * as bits from "./bits.js";

const SUBJECT_KEYS = ["data", "against", "as", "sheet", "header", "transpose"];
const changes = channel();
const hovers = channel();
let chosen = new Uint8Array();
let subject = null; // the table that the rows belong to

export let count = 0;
/** The rows as the server takes them. */
export let encoded = "";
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

/** `rows` are numbers, or encoded. `how` is "replace", "add" or "toggle". */
export function select(rows, { how = "replace", origin = "plot" } = {}) {
  chosen = bits.combine(chosen, typeof rows === "string" ? bits.decode(rows) : bits.fromRows(rows), how);
  count = bits.count(chosen);
  encoded = count ? bits.encode(chosen) : "";
  arriving = null;
  subject = currentSubject();
  changes.emit(origin);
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

link.onChange(() => count && subject !== currentSubject() && clear());
