/* What cards, groups and unusual rows share: a row's name, and the way on to other pages. */

import { el } from "../dom.js";
import * as link from "../shell/link.js";

export const icon = (name) => el(`i.bi.bi-${name}`, { "aria-hidden": "true" });

export const title = ({ label, row }) => label || `Row ${row}`;

/** Where the row stands, unless its title says so already. */
export const place = ({ label, row, line }) =>
  [label && `row ${row}`, line && `line ${line}`].filter(Boolean).join(" · ");

export function onward(text, page, { row = null, within = null }, attributes = {}) {
  const keys = Object.entries({ ...link.shared(), within, row }).filter(([, value]) => value !== null);
  return el("a", { href: `${page}?${new URLSearchParams(keys)}`, "data-link": "1", ...attributes }, text);
}
