/* The uploads that were opened in this browser, so that a lost address loses no work. */

import { storage } from "../dom.js";
import { ownReview, reviewedTables } from "./review-tokens.js";

const KEY = "firviz-recent";

function stored() {
  try {
    return JSON.parse(storage.get(KEY)).filter(({ data, query }) => data && query);
  } catch {
    return [];
  }
}

/** The last opened first, as {data, query}; then those that are known by their review alone. */
export function all() {
  const opened = stored();
  const others = reviewedTables().filter((data) => !opened.some((entry) => entry.data === data));
  return [...opened, ...others.map((data) => ({ data, query: `data=${data}` }))];
}

const without = (data) => stored().filter((entry) => entry.data !== data);

export const remember = (entry) => storage.set(KEY, JSON.stringify([entry, ...without(entry.data)]));

export function forget(data) {
  storage.set(KEY, JSON.stringify(without(data)));
  setAnswer(data, null);
}

/** The links of the other tables that this visitor has reviewed, each with their own review and nobody else's. */
export const reviewedBefore = (table) =>
  all()
    .filter(({ data }) => data !== table && ownReview(data))
    .map(({ data, query }) => String(new URLSearchParams({ ...Object.fromEntries(new URLSearchParams(query)), review: ownReview(data) })));

/** Of a table that was dropped here: {} until it is settled whether an earlier review carries over, and what came along if one did. */
export const answerOn = (data) => JSON.parse(storage.get(`firviz-previous-${data}`) ?? "null");
export const setAnswer = (data, answer) => storage.set(`firviz-previous-${data}`, answer && JSON.stringify(answer));
