/* Progress and messages, at the foot of the window. A toast replaces any other of its name. */

import { el, find, setText } from "../dom.js";

const BRIEFLY_MS = 4000;

const named = (name) => find(`#toasts > [data-toast="${name}"]`);

/** A toast gets the event "close" as it goes, with the text of the button that was pressed. */
function remove(toast, pressed = null) {
  toast?.remove();
  toast?.dispatchEvent(new CustomEvent("close", { detail: pressed }));
}

export const close = (name) => remove(named(name));

/** `actions` maps a button's text to what it does. */
export function show(name, kind, text, actions = {}) {
  close(name);
  const buttons = Object.entries(actions).map(([label, action]) => {
    const onclick = () => {
      remove(toast, label);
      action();
    };
    return el("button.btn.btn-quiet", { onclick }, label);
  });
  const attributes = { "data-toast": name, "data-test": kind, role: kind === "error" && "alert" };
  const toast = el(`div.notice.notice-${kind}`, attributes, el("span.notice-text", {}, text), buttons);
  find("#toasts")?.append(toast);
  return toast;
}

/** Updated in place, so that Cancel stays under the pointer. */
export function progress(name, { label, share, cancel }) {
  if (!named(name)?.querySelector("progress")) {
    show(name, "progress", label, { Cancel: cancel }).append(el("progress", { "aria-label": "Progress" }));
  }
  setText(named(name).firstChild, `${label}…`);
  const bar = named(name).querySelector("progress");
  if (share === null) bar.removeAttribute("value");
  else bar.value = share;
}

export const error = (text, actions = {}, name = "message") => show(name, "error", text, { ...actions, Close() {} });

export function say(text, actions = {}) {
  const toast = show("message", "info", text, actions);
  setTimeout(() => remove(toast), BRIEFLY_MS);
}
