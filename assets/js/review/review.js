/* Decisions, notes and undo. Every change of a review is sent from here, one after another,
   and a typed note is saved to the rows that it was typed for, whatever comes next. */

import * as api from "../shell/api.js";
import * as link from "../shell/link.js";
import * as toasts from "../shell/toasts.js";
import * as bits from "./bits.js";
import * as selection from "./selection.js";

const DONE = {
  confirmed: "Confirmed.",
  dismissed: "Dismissed.",
  undecided: "Decision taken back.",
  "leave-out": "Left out, and refitted.",
  undo: "Brought back.",
};
const waiting = [];
let sending = Promise.resolve();
let draft = null; // the request for a note that is being typed
let shown = ""; // the selected rows' note before the typing

/** Whether anything typed or decided is not yet on the server. */
export const isUnsaved = () => Boolean(draft || waiting.length);

export const isSending = () => waiting.length > 0;

/** The link gets its token at once, so that a request can outlive the page. */
function request(action, rows) {
  link.claimReview();
  const { query, epoch } = link.state();
  return { action, query, epoch, selection: rows };
}

function refuse(change, { message }) {
  change.onRefusal?.();
  if (change.action !== "note") return void toasts.error(message);
  const inBox = change.selection === selection.encoded && change.epoch === link.state().epoch;
  if (inBox) [shown, draft] = [change.shown, { ...(draft ?? change), shown: change.shown }];
  // Named apart, or the next message would replace it.
  toasts.error(`The note is not saved. ${message}`, { "Try again": inBox ? saveNote : () => send(change) }, "note");
}

async function sendAll() {
  const said = new Set();
  let offer = {};
  let [changed, refused] = [false, false];
  for (; waiting.length; waiting.shift()) {
    const [change] = waiting;
    changed ||= change.action === "edit"; // even if refused: its card has shown it already
    try {
      await api.call("review", change);
    } catch (error) {
      refused = true;
      refuse(change, error);
      continue;
    }
    const { action, note } = change;
    if (action === "edit") continue;
    changed = true;
    const isSelected = change.selection === selection.encoded;
    said.add(DONE[action] ?? (note.trim() ? "Note saved." : "Note removed."));
    if (action === "note" && isSelected) toasts.close("note");
    offer = action === "leave-out" ? { Undo: () => send({ ...change, action: "undo" }) } : {};
    if (action === "leave-out" && isSelected) selection.clear();
  }
  if (said.size && !refused) toasts.say([...said].join(" "), offer);
  if (changed) link.refresh();
}

function send(change) {
  if (JSON.stringify(change) === JSON.stringify(waiting.at(-1))) return;
  if (waiting.push(change) === 1) sending = sendAll();
}

/** Says what the note's box now shows: what is typed will replace that. */
export const noteShown = (text) => (shown = text);

export function noteTyped(note) {
  draft = note.trim() === shown ? null : { ...request("note", selection.encoded), note, shown };
}

function saveNote() {
  if (!draft) return;
  shown = draft.note.trim();
  send(draft);
  draft = null;
}

/** `action` is a key of DONE, or "note". Without `rows`, it is done to the selected ones. */
export async function act(action, rows = undefined) {
  await selection.arriving;
  if (action === "note" && !isUnsaved()) toasts.say(shown ? "The note is saved already." : "Type a note first.");
  saveNote();
  if (action !== "note") send(request(action, rows ? bits.encode(bits.fromRows(rows)) : selection.encoded));
}

/** Changes some of a row's `decision`, `note`, `dropped` and `corrections` from `shown` to `state`.
    An undo or redo `isReplay`: it passes over a cell that someone else has corrected since. */
export function edit(row, shown, state, onRefusal, isReplay = false) {
  saveNote();
  send({ ...request("edit", ""), row, shown, state, isReplay, onRefusal });
}

/** Resolves once all that was typed or decided is on the server. */
export function saved() {
  saveNote();
  return sending;
}

selection.onChange(() => draft?.selection !== selection.encoded && saveNote());
link.onChange(() => draft?.epoch !== link.state().epoch && saveNote());
addEventListener("pagehide", () => {
  for (const change of [...waiting, draft].filter(Boolean)) api.ask("review", change, { keepalive: true }).catch(() => {});
});
