/* Tell the router of each change of the link, and follow the server's work on it. */

import * as dash from "../adapter/dash.js";
import { channel } from "../channel.js";
import { find } from "../dom.js";
import * as link from "./link.js";
import * as pages from "./pages.js";
import { AGAIN, poll, Unreachable } from "./poll.js";
import * as recent from "./recent.js";
import * as toasts from "./toasts.js";

const SILENCE_MS = 15_000;
const answers = channel();
let latest = null; // the router's last answer about the current link
let following = null;
let cancelled = null; // the stamp of the link whose work the visitor has stopped
let noticed = ""; // so that a notice that was closed stays closed
let complained = false;

const mark = (state) => (document.documentElement.dataset.state = state);

/** Whether the link is ahead of the page. */
export const isStale = () => !latest?.ready;

/** Whether the page is on show while more methods are being fitted. */
export const isPartial = () => Boolean(latest?.ready && latest.waiting);

/** Resolves when that work has ended or was cancelled, or when the page is left. */
export const whenWhole = (signal) =>
  new Promise((resolve) => {
    answers.listen(() => latest?.waiting || resolve(), signal);
    signal.addEventListener("abort", resolve);
  });

const watching = (keyOf) => (listener, signal) => {
  const isLeaving = link.watchForRebuild();
  let seen = null;
  const check = () => {
    if (!latest || isLeaving() || keyOf(latest) === seen) return;
    seen = keyOf(latest);
    if (latest.ready) listener();
  };
  answers.listen(check, signal);
  check();
};

/** For a page: calls back when its result is ready, and for each new result. */
export const onReady = watching(({ ready }) => ready);
/** As `onReady`, and also after changes that need no new fit, such as a decision. */
export const onCurrent = watching(({ ready, stamp }) => `${stamp} ${ready}`);

function show(status) {
  [latest, complained] = [status, false];
  find("#data-title").textContent = status.title;
  document.title = [status.page, status.title, "FIRviz"].filter(Boolean).join(" · ");

  if (status.upload) {
    const keys = Object.entries(link.shared()).filter(([key]) => key !== "against");
    recent.remember({ data: link.table(), query: String(new URLSearchParams(keys)) });
  }

  const notice = status.notice && link.table() + status.notice;
  if (!status.waiting && notice !== noticed) {
    noticed = notice;
    if (notice) toasts.show("notice", "info", status.notice, { Close() {} });
    else toasts.close("notice");
  }

  if (status.waiting) {
    const cancel = () => (cancelled = link.state().stamp);
    if (cancelled !== status.stamp) toasts.progress("status", { ...status.waiting, cancel });
  } else if (status.cancelled) {
    toasts.show("status", "info", "Cancelled.", { Resume: link.refresh });
  } else if (status.error) {
    toasts.error(status.error, { "Go back": () => history.back() }, "status");
  } else {
    toasts.close("status");
  }
  if (!status.ready) mark("stale");
  else mark(status.waiting ? "partial" : status.cancelled ? "cancelled" : "ready");
  answers.emit();
}

function complain() {
  if (!complained) toasts.error(new Unreachable().message, { "Try again": link.refresh }, "status");
  complained = true;
}

/** Lasts until the link changes: after a failure of any callback, the page's are run again. */
async function follow() {
  following?.abort();
  const { signal } = (following = new AbortController());
  [latest, complained] = [null, false];
  mark("stale");
  // First, so that a page's module is there to start as soon as the page is.
  if (!(await pages.load(link.page()))) return;

  let turn = null; // settles the wait in hand
  let due = true; // whether the callbacks have yet to answer for this link
  const answered = () => new Promise((resolve, reject) => (turn = { resolve, reject }));
  answers.listen(() => turn?.resolve(), signal);
  dash.onFailure(() => {
    due = true;
    turn?.reject(new Unreachable());
  }, signal);

  const ask = async () => {
    const silence = setTimeout(() => signal.aborted || complain(), SILENCE_MS);
    if (due) {
      dash.send("url", link.state());
      dash.repeatUnanswered();
    } else {
      dash.send("tick", { cancel: cancelled });
    }
    due = false;
    await answered().finally(() => clearTimeout(silence));
    while (!latest.waiting) await answered();
    return AGAIN;
  };
  poll(ask, { signal, onOutage: complain }).catch((error) => signal.aborted || reportError(error));
}

export function start() {
  link.onChange(follow);
  dash.onReceive(({ id, value }) => {
    if (id === "status" && value?.stamp === link.state().stamp) show(value);
    if (id === "message" && value) toasts.error(value.text);
  });
}
