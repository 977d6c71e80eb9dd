/* The link is the state. Only this module reads or changes it. */

import { channel } from "../channel.js";
import { findAll, on } from "../dom.js";
import { config } from "./config.js";
import * as tokens from "./review-tokens.js";

const changes = channel();
let stamp = 0; // counts changes, so that a late answer can be told from a current one
let epoch = 0; // counts the changes after which the page must be built anew
let followed = ""; // the address at the last change
const visited = new Map(); // a page → the keys of its link when it was last on show
const keptViews = new Map(); // a page → what `keepView` was given

const params = () => new URLSearchParams(location.search);
const spell = (keys) => String(new URLSearchParams(keys)).replaceAll("%2C", ",");
const address = () => location.pathname + location.search;

export const get = (key) => params().get(key);
export const page = () => location.pathname.slice(config.prefix.length) || config.home;
export const query = () => spell(params());
export const table = () => get("data") || config.defaultData;
export const state = () => ({ page: page(), query: query(), stamp, epoch });
/** The keys that go along from page to page. */
export const shared = () => Object.fromEntries([...params()].filter(([key]) => config.sharedKeys.includes(key)));
export const onChange = changes.listen;

/** For a page as it starts. Gives a test of whether the link has moved on to another build. */
export function watchForRebuild() {
  const built = epoch;
  return () => epoch !== built;
}

function queryWith(keys) {
  const merged = { v: config.linkVersion, ...Object.fromEntries(params()), ...keys };
  return spell(Object.entries(merged).filter(([, value]) => value !== null && value !== ""));
}

/** `ownKeys` gets the keys that the page was left with, and gives those to come back with. */
export const keepView = (name, ownKeys) => keptViews.set(name, ownKeys);

/** The way to a page. From that page itself, it leads to the usual view. */
export function addressOf(name) {
  const keys = spell({ ...shared(), ...(name !== page() && keptViews.get(name)?.(visited.get(name))) });
  return name + (keys && `?${keys}`);
}

function updateNavigation() {
  visited.set(page(), Object.fromEntries(params()));
  for (const anchor of findAll("a[data-page]")) {
    anchor.setAttribute("href", addressOf(anchor.dataset.page));
    anchor.ariaCurrent = anchor.dataset.page === page() && anchor.closest("nav") ? "page" : null;
  }
}

/** A link that names no review gets the visitor's own for its table, wherever it came from. */
function complete() {
  const token = tokens.resolve(table(), get("review"));
  const remembered = tokens.ofThisTab();
  if (token && !get("review")) {
    history.replaceState(remembered, "", `?${queryWith({ review: token })}${location.hash}`);
  } else if (JSON.stringify(history.state) !== JSON.stringify(remembered)) {
    history.replaceState(remembered, "");
  }
  updateNavigation();
}

/** Before a decision is sent: see that the link names a review, and keep to it for this table. */
export function claimReview() {
  complete();
  tokens.claim(table(), get("review"));
  complete();
}

/** Ask the server again about the link as it stands. */
export function refresh({ rebuild = false } = {}) {
  stamp += 1;
  if (rebuild) epoch += 1;
  complete();
  followed = address();
  changes.emit();
}

/** Set keys of the link; null or "" removes one. A `quiet` change only rewrites the address, and tells no one. */
export function update(keys, { quiet = false, replace = quiet, rebuild = false } = {}) {
  const wanted = queryWith(keys);
  // The second of two clicks changes nothing, and must not be a step for Back.
  history[replace || wanted === query() ? "replaceState" : "pushState"](history.state, "", `?${wanted}`);
  if (quiet) updateNavigation();
  else refresh({ rebuild });
}

export function go(href) {
  const from = page();
  history.pushState(null, "", href);
  if (page() !== from) scrollTo(0, 0);
  refresh({ rebuild: true });
}

export function start() {
  addEventListener("popstate", () => {
    // A jump to an anchor on the page is no change of state.
    if (!location.hash || address() !== followed) refresh({ rebuild: true });
  });
  // Another tab may make the first decision, or have made it while this page was put aside.
  const catchUp = () => !get("review") && tokens.resolve(table(), null) && refresh();
  addEventListener("storage", catchUp);
  addEventListener("pageshow", catchUp);
  on(document, "click", "a[data-link], a[data-page]", (anchor, event) => {
    if (event.ctrlKey || event.metaKey || event.shiftKey || event.button) return;
    event.preventDefault();
    if (anchor.dataset.page) return go(addressOf(anchor.dataset.page));
    const own = Object.fromEntries(new URLSearchParams(anchor.search));
    go(anchor.dataset.link === "shared" ? `${anchor.pathname}?${spell({ ...shared(), ...own })}` : anchor.href);
  });
  refresh();
}
