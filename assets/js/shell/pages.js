/* A page's module is <name>/page.js. Its `start(root, signal)` is called each time that Dash has
   built the page; the signal aborts when that build leaves the document. */

import { el } from "../dom.js";
import { config } from "./config.js";
import * as toasts from "./toasts.js";

const modules = new Map();

/** Gives false if the module cannot be had. */
export async function load(name) {
  if (modules.has(name)) return true;
  // All at once, or each import would wait for the one that names it.
  document.head.append(...config.modules[name].map((href) => el("link", { rel: "modulepreload", href })));
  try {
    modules.set(name, await import(`../${name}/page.js`));
    return true;
  } catch {
    // A browser does not fetch a failed module twice, and after an upgrade the old ones are gone.
    toasts.error("This page could not be loaded.", { Reload: () => location.reload() }, "status");
    return false;
  }
}

export function startEach(container) {
  let root = null;
  let life = null;
  new MutationObserver(() => {
    if (container.firstElementChild === root) return;
    life?.abort();
    life = new AbortController();
    root = container.firstElementChild;
    modules.get(root?.dataset.module)?.start(root, life.signal);
  }).observe(container, { childList: true });
}
