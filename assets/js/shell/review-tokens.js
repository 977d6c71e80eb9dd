/* Which review is the visitor's own, for each table. The server holds what is in it. */

import { storage } from "../dom.js";

const TOKEN = /^[0-9a-f]{32}$/;
// Also kept in the tab's history, which outlasts a reload where storage is blocked.
const inThisTab = new Map(history.state?.reviews);

const key = (table) => `firviz-review-${table}`;
const valid = (token) => (TOKEN.test(token) ? token : null);
/** The review that this browser has worked on, which a link that was merely opened is not. */
export const ownReview = (table) => valid(storage.get(key(table)));
const known = (table) => inThisTab.get(table) ?? ownReview(table);

export const reviewedTables = () => storage.keys().flatMap((each) => (each.startsWith(key("")) ? each.slice(key("").length) : []));
export const ofThisTab = () => ({ reviews: [...inThisTab] });

export function newToken() {
  const bytes = crypto.getRandomValues(new Uint8Array(16));
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
}

/** The review to show. One that a link names may be a colleague's, and never displaces another. */
export function resolve(table, named) {
  if (valid(named) && !known(table)) inThisTab.set(table, named);
  return named || known(table);
}

/** This tab keeps to the review that is worked on; the browser keeps to the first such. */
export function claim(table, named) {
  const token = valid(named) ?? newToken();
  inThisTab.set(table, token);
  if (!ownReview(table)) storage.set(key(table), token);
}

export function forget(table) {
  inThisTab.delete(table);
  storage.set(key(table), null);
}
