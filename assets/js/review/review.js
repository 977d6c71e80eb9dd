/* Decisions, notes and undo. Every change of a review is sent from here, one after another,
   and a typed note is saved to the rows that it was typed for, whatever comes next. */

import { channel } from "../channel.js";
import * as api from "../shell/api.js";
import * as link from "../shell/link.js";
import * as toasts from "../shell/toasts.js";
import { History } from "./history.js";
import * as selection from "./selection.js";

const DONE = {
  dismissed: "Called right.",
  confirmed: "Called wrong.",
  drop: "Dropped, and refitted.",
  "put-back": "Put back.",
  undrop: "Put back, and refitted.",
};
const histories = new Map(); // for each table, so that it lasts from page to page
const steps = channel();
const waiting = [];
let sending = Promise.resolve();
let draft = null; // the request for a note that is being typed
let shown = ""; // the selected rows' note before the typing

/** Whether anything typed or decided is not yet on the server. */
export const isUnsaved = () => Boolean(draft || waiting.length);

export const isSending = () => waiting.length > 0;

/** A step has `edits`: each changes some `rows` from `shown` to `state`. Or it has the link's `keys`,
    before and after; or its own `undo`, and then cannot be redone. */
export function history() {
  const subject = selection.currentSubject();
  if (!histories.has(subject)) histories.set(subject, new History());
  return histories.get(subject);
}

/** Listeners hear whenever there may be another step to undo or redo. */
export const onStep = steps.listen;

/** The link gets its token at once, so that a request can outlive the page. */
function request(action, rows) {
  link.claimReview();
  const { query, epoch } = link.state();
  return { action, query, epoch, selection: rows };
}

/** `onRefusal` gets a message for each cell that was mistyped, and gives true if it shows them. */
function refuse(change, { message, cells }) {
  const isShown = change.onRefusal?.(cells) === true && Boolean(cells);
  steps.emit();
  if (isShown) return void toasts.close("message");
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
    let answer;
    try {
      answer = await api.call("review", change);
      change.onEdits?.(answer.edits);
    } catch (error) {
      refused = true;
      refuse(change, error);
      continue;
    }
    const { action, note } = change;
    if (action === "edit" && !answer.said) continue;
    changed = true;
    const isSelected = change.selection === selection.encoded;
    const done = link.get("against") ? DONE[action]?.replace(", and refitted", "") : DONE[action];
    said.add(answer.said || done || (note.trim() ? "Note saved." : "Note removed."));
    if (action === "note" && isSelected) toasts.close("note");
    offer = action === "drop" || answer.said ? { Undo: () => change.isLast() && replay(false) } : {};
    if (action === "drop" && isSelected) selection.clear();
  }
  if (said.size && !refused) toasts.say([...said].join(" "), offer);
  if (changed) link.refresh();
}

function queue(change) {
  if (waiting.push(change) === 1) sending = sendAll();
  steps.emit();
}

/** Sends a change as a new step. Unless the step has its edits, the server's answer gives them. */
function send(change, step = {}, onRefusal = undefined) {
  if (JSON.stringify(change) === JSON.stringify(waiting.at(-1))) return;
  const own = history();
  own.add(step);
  queue({
    ...change,
    onEdits(edits) {
      step.edits ??= edits;
      if (!step.edits.length) own.forget(step);
      steps.emit();
    },
    isLast: () => own === history() && own.lastDone() === step,
    onRefusal(faults) {
      own.forget(step);
      return onRefusal?.(faults);
    },
  });
}

/** Undoes a step, or with `isDone` redoes one, and gives it. A cell that someone else has corrected since is passed over. */
export function replay(isDone, onRefusal = undefined) {
  saveNote();
  const own = history();
  const step = isDone ? own.redo() : own.undo();
  if (!step) return undefined;
  if (step.undo) own.forget(step);
  if (step.undo || step.keys) {
    if (step.keys) link.update(step.keys[Number(isDone)]);
    else step.undo();
    steps.emit();
    return step;
  }
  const reversed = ({ rows, shown, state }) => ({ rows, shown: state, state: shown });
  queue({
    ...request("edit", ""),
    isReplay: true,
    // Read as it is sent: until then, the step may itself be waiting for its answer.
    get edits() {
      return (step.edits ?? []).map((edit) => (isDone ? edit : reversed(edit)));
    },
    onRefusal() {
      own.mark(step, !isDone);
      onRefusal?.(step);
    },
  });
  return step;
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

/** `action` is a key of DONE, or "note". It is done to the selected rows. */
export async function act(action) {
  await selection.arriving;
  if (action === "note" && !isUnsaved()) toasts.say(shown ? "The note is saved already." : "Type a note first.");
  saveNote();
  if (action !== "note") send(request(action, selection.encoded));
}

/** Sets some of the `decision`, `dropped` and `corrections` of a card's rows, as one step. `cards` are the
    card before and after. Each change has some `rows`, the `state` that they have, and what to `set`. */
export function edit(cards, changes, onRefusal) {
  saveNote();
  const edits = changes.map(({ rows, state, set }) => ({
    rows,
    shown: Object.fromEntries(Object.keys(set).map((part) => [part, state[part]])),
    state: set,
  }));
  send({ ...request("edit", ""), edits }, { edits, cards }, onRefusal);
}

/** Gives some cells of a row the `typed` texts, as one step, and says how they were read. `stored` are the corrections that they replace. */
export function correct(row, typed, stored, onRefusal = undefined) {
  saveNote();
  const edits = [{ rows: String(row), shown: { corrections: stored }, state: { corrections: typed } }];
  send({ ...request("edit", ""), edits, isTold: true }, { edits }, onRefusal);
}

/** Sets a key of the link that says what is checked, as one step. Gives what undoes it, while it is the last. */
export function setCheck(key, value) {
  saveNote();
  const step = history().add({ keys: [{ [key]: link.get(key) }, { [key]: value }] });
  link.update(step.keys[1]);
  steps.emit();
  return () => history().lastDone() === step && replay(false);
}

/** Makes a step of something that `undo` takes back. Gives what forgets the step, for when that was done otherwise. */
export function addStep(undo) {
  const own = history();
  const step = own.add({ undo });
  steps.emit();
  return () => own.forget(step);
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
