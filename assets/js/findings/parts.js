/* What cards, groups and unusual rows share: a row's name, and the way on to other pages. */

import { el } from "../dom.js";
import * as link from "../shell/link.js";

export const icon = (name) => el(`i.bi.bi-${name}`, { "aria-hidden": "true" });

export const title = ({ label, row }) => label || `Row ${row}`;

/** Where the row stands, unless its title says so already. */
export const place = ({ label, row, line }) =>
  [label && `row ${row}`, line && `line ${line}`].filter(Boolean).join(" · ");

/** `offers` has the keys of the link that each button sets, by its words. */
export function noteLine({ text, offers = {} }) {
  const take = ([words, keys]) => el("button.as-link", { onclick: () => link.update(keys, { rebuild: "colour" in keys || "k" in keys }) }, words);
  return el("p.aside", {}, icon("info-circle"), el("span", {}, `${text} `, Object.entries(offers).map(take)));
}

export function onward(text, page, { row = null, within = null }, attributes = {}) {
  const keys = Object.entries({ ...link.shared(), within, row }).filter(([, value]) => value !== null);
  return el("a", { href: `${page}?${new URLSearchParams(keys)}`, "data-link": "1", ...attributes }, text);
}
