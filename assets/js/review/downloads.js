/* Buttons with a data-export. A file waits for what has been selected, typed and decided. */

import { el, find, findAll, on, setText } from "../dom.js";
import * as api from "../shell/api.js";
import * as link from "../shell/link.js";
import { newToken } from "../shell/review-tokens.js";
import * as status from "../shell/status.js";
import * as toasts from "../shell/toasts.js";
import * as review from "./review.js";
import * as selection from "./selection.js";

const NEEDS_NO_WARNING = ["listed", "loadings", "analysis", "model"];

/** `listedRows` resolves with the rows of the page's table, encoded; `isAsShown` can hold a file back. */
export function start(root, signal, { listedRows = null, isAsShown = async () => true }) {
  let isReportDue = false;
  async function download(content, format) {
    await selection.arriving;
    await review.saved();
    if (!(await isAsShown())) return;
    const rows = content === "listed" ? await listedRows() : selection.own.encoded;
    if (rows === undefined) return;
    const request = { content, format, selection: rows, ticket: newToken(), query: link.query() };
    // A report holds every method that the page is going to show.
    if (content === "report" && status.isPartial()) {
      if (isReportDue) return;
      isReportDue = true;
      toasts.show("report", "info", "The report will follow when all methods are fitted, or when you cancel them.");
      await status.whenWhole(signal);
      toasts.close("report");
      isReportDue = false;
    }
    const address = await api.attempt("export", request);
    if (!address) return;
    el("a", { href: address, download: "" }).click();
    toasts.close("narrowed");
    if (signal.aborted || find("#narrowed", root)?.hidden !== false || NEEDS_NO_WARNING.includes(content)) return;
    toasts.show("narrowed", "info", "The file ignores the table's search and filters, so it may hold more rows.", {
      "Download the listed rows": () => download("listed", format),
      Close() {},
    });
  }

  const value = (selector) => find(selector, root).value;
  let described = null; // the export that was last chosen in the menu
  async function describe(content) {
    described = content;
    const holds = await api.call("export-holds", { content }, { signal }).catch(() => "");
    if (content === described && !signal.aborted) setText(find("#export-holds", root), holds);
  }
  on(root, "change", "#export-content", (menu) => {
    setText(find("#export-holds", root), "");
    describe(menu.value);
  });
  status.onCurrent(() => described && describe(described), signal);

  // What will differ in the user's own file is said under its button, before the download.
  let turn = 0;
  async function warn() {
    const own = ++turn;
    const said = new Set();
    for (const place of findAll("[data-caveats]", root)) {
      const { caveats: name } = place.dataset;
      const question = { content: name === "chosen" ? value("#export-content") : name, format: value("#export-format") };
      const isOwn = name !== "chosen" || described;
      const words = isOwn ? await api.call("export-caveats", question, { signal }).catch(() => "") : "";
      if (own !== turn || signal.aborted) return;
      setText(place, said.has(words) && name !== "chosen" ? "" : words);
      said.add(words);
    }
  }
  on(root, "change", "#export-content, #export-format", warn);
  status.onCurrent(warn, signal);

  on(root, "click", "[data-export]", ({ dataset }, { detail: clicks }) => {
    if (clicks > 1) return;
    const content = dataset.export === "chosen" ? value("#export-content") : dataset.export;
    download(content, dataset.format ?? value("#export-format"));
  });
  signal.addEventListener("abort", () => toasts.close("narrowed"));
}
