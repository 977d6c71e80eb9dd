/* The uploads that were opened in this browser, so that a lost address loses no work. */

import { storage } from "../dom.js";
import { reviewedTables } from "./review-tokens.js";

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
export const forget = (data) => storage.set(KEY, JSON.stringify(without(data)));
