/* All that passes between the scripts and Dash. */

import { channel } from "../channel.js";
import { findAll } from "../dom.js";

const received = channel();
const failures = channel();
const repeats = new Map(); // a store's id → how to send its last data again
const unanswered = new Set(); // the stores behind callbacks that failed

/** Listeners get {id, value} of whatever the server passes on with `TO_SCRIPTS`. */
export const onReceive = received.listen;
/** A callback's request got no answer. */
export const onFailure = failures.listen;

export const setProps = (id, props) => dash_clientside.set_props(id, props);

/** Writes a store, which runs the callbacks that read it. A page's own store needs the page's signal. */
export function send(id, data, signal = undefined) {
  const write = () => signal?.aborted || setProps(id, { data });
  repeats.set(id, write);
  unanswered.delete(id);
  write();
}

export function repeatUnanswered() {
  for (const id of unanswered) repeats.get(id)?.();
  unanswered.clear();
}

function receive(value) {
  received.emit({ id: dash_clientside.callback_context.inputs_list[0].id, value });
  return dash_clientside.no_update;
}

function noteFailure(callback, { error }) {
  if (!error || callback.clientside_function) return;
  unanswered.add(callback.inputs[0].id);
  failures.emit();
}

export async function start() {
  if (document.readyState === "loading") await new Promise((loaded) => addEventListener("DOMContentLoaded", loaded));
  dash_clientside.firviz = { receive };
  new DashRenderer({ callback_resolved: noteFailure });
}

/** Dash hides a dropdown's tab stop from screen readers, though its label names it. */
export function exposeDropdowns(root) {
  const expose = () => findAll(".dash-dropdown-focus-target", root).forEach((stop) => (stop.ariaHidden = null));
  new MutationObserver(expose).observe(root, { childList: true, subtree: true });
}
