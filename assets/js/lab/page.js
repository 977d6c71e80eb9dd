/* Lab: keep asking the server about the link's sweep until it is done, cancelled or left. */

import { download, find, findAll, on, onActions } from "../dom.js";
import * as api from "../shell/api.js";
import * as link from "../shell/link.js";
import { AGAIN, poll, Unreachable } from "../shell/poll.js";
import * as chosen from "./chosen.js";
import { showError, showStopped, showSweep } from "./sweep.js";

let focused = null; // finds the control that had the page built anew

function toggleMethod(button) {
  button.ariaPressed = String(button.ariaPressed !== "true");
  const hidden = findAll("[aria-pressed=false]", button.parentElement).map((one) => one.dataset.method);
  link.update({ hide: hidden.join(",") || "none" }, { replace: true });
}

async function downloadRuns() {
  const text = await api.attempt("lab/csv");
  if (text) download("firviz-lab.csv", text, "text/csv");
}

export function start(root, signal) {
  const lab = find(".lab", root);
  const isLeaving = link.watchForRebuild();
  const showChosen = chosen.start(lab, signal);
  let stopped = null; // the identity of the sweep that the link's `stopped` is about, once it is known
  let asking = false;
  let outdated = false; // whether the question has changed since it was last asked

  async function ask() {
    if (isLeaving()) return;
    outdated = false;
    const { value: sweep, error } = await api.ask("lab/sweep").catch((error) => ({ error }));
    if (error instanceof Unreachable) throw error;
    if (error && !outdated) return showError(lab, error.message, follow);
    if (!sweep || outdated || isLeaving()) return AGAIN;
    if (link.get("stopped") && (stopped ??= sweep.identity) !== sweep.identity) link.update({ stopped: null }, { quiet: true });
    const state = sweep.done === sweep.total ? "done" : link.get("stopped") ? "cancelled" : "running";
    showSweep(lab, sweep, state);
    showChosen(sweep.chosen);
    if (state === "running") return AGAIN;
  }

  /** One request at a time: an abandoned one would go on starting runs after a Cancel. */
  async function follow() {
    outdated = true;
    if (asking) return;
    asking = true;
    await poll(ask, { onOutage: (error) => showError(lab, error.message) }).finally(() => (asking = false));
  }

  link.onChange(() => {
    lab.dataset.run = "starting";
    follow();
  }, signal);
  onActions(root, {
    "lab-cancel"(button) {
      // It is about the link as it now stands, which may be ahead of the sweep on show.
      const stops = !button.hasAttribute("data-stopped");
      stopped = null;
      link.update({ stopped: stops ? 1 : null }, { quiet: true });
      showStopped(button, stops);
      follow();
    },
    "lab-download": downloadRuns,
    "lab-toggle": toggleMethod,
  });
  on(root, "change", "#lab-sweep", ({ value }) => {
    focused = "#lab-sweep";
    link.update({ sweep: value, values: null, at: null, stopped: null }, { rebuild: true });
  });
  on(root, "click", ".lab-preset a", (preset) => {
    focused = `.lab-preset a[href="${CSS.escape(preset.getAttribute("href"))}"]`;
  });

  if (focused) findAll(focused, root).at(-1)?.focus();
  focused = null;
  follow();
}
