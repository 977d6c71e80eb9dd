/* The uploads that were reviewed in this browser, so that a lost address loses no work. */

import { storage } from "../dom.js";

const KEY = "firviz-recent";
const MOST = 6;

/** The newest first, as {data, title, query}. */
export function all() {
  try {
    return JSON.parse(storage.get(KEY)).filter(({ data, title, query }) => data && title && query);
  } catch {
    return [];
  }
}

const without = (data) => all().filter((entry) => entry.data !== data);

export const remember = (entry) => storage.set(KEY, JSON.stringify([entry, ...without(entry.data)].slice(0, MOST)));
export const forget = (data) => storage.set(KEY, JSON.stringify(without(data)));
