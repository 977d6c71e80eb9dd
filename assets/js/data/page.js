/* Data: the paste box, the simulator, overrides of the reading, and deleting. */

import { el, find, findAll, on, onActions } from "../dom.js";
import * as api from "../shell/api.js";
import { config } from "../shell/config.js";
import * as link from "../shell/link.js";
import * as recent from "../shell/recent.js";
import * as tokens from "../shell/review-tokens.js";
import * as toasts from "../shell/toasts.js";
import { sendText } from "../shell/upload.js";
import * as columns from "./columns.js";

let changed = null; // where the user was, to go back there once the page is built anew
let rereading = Promise.resolve();

/** The button says what it deletes, so that the link of the moment plays no part. */
function askToDelete({ dataset: { doomed, question, done } }) {
  const remove = async () => {
    const answer = await api.attempt("delete", { query: doomed });
    if (!answer) return;
    const data = new URLSearchParams(doomed).get("data");
    tokens.forget(data);
    recent.forget(data);
    if (link.table() === data) link.go("data");
    else if (link.get("against") === data) link.update({ against: null }, { replace: true, rebuild: true });
    else if (link.get("annotations") === data) link.update({ annotations: null, by: null }, { replace: true, rebuild: true });
    else if (link.page() === "data") link.refresh({ rebuild: true });
    toasts.say(answer.gone ? done : `${done} A file of it that is still in use goes once it is closed.`);
  };
  toasts.show("question", "question", question, { Delete: remove, Keep() {} }).lastChild.focus();
}

/** Cells pasted anywhere on the page land in the box. */
function catchCells({ clipboardData, target }) {
  const cells = clipboardData.getData("text/plain");
  if (target.closest?.("input, textarea") || !cells.trim().includes("\n")) return;
  find("#paste-box").value = cells;
  find("[data-action=read-pasted]").focus();
}

async function simulate() {
  const body = {};
  for (const entry of findAll("#simulator [data-argument]")) {
    const control = find("input, select", entry);
    if (!control.reportValidity()) return;
    body[entry.dataset.argument] = control.type === "number" ? control.valueAsNumber : control.value;
  }
  const href = await api.attempt("data/simulation", body);
  if (!href) return;
  link.go(href);
  scrollTo(0, 0);
}

/** Columns stand in the link as positions; the server knows whether a reading moves them. */
function reread(changes) {
  const isLeaving = link.watchForRebuild();
  rereading = rereading.then(async () => {
    const moved = config.columnKeys.some(link.get) ? await api.attempt("data/reread", { changes }) : {};
    if (isLeaving()) return;
    if (moved) link.update({ ...moved, ...changes });
    else link.refresh({ rebuild: true });
  });
}

function override({ dataset: { reading: key } }, { target }) {
  if (!target.reportValidity()) return;
  changed = { key, opening: Boolean(find(".data-opening[open]")) };
  const isAuto = target.type === "checkbox" ? !target.checked : target.value === "*";
  const value = isAuto ? null : target.type === "checkbox" ? 1 : target.value;
  // What was set for one sheet, or one kind, does not hold for another.
  const stale = { sheet: ["header", "transpose", "pivot"], as: ["preprocess", "annotations"] }[key] ?? [];
  reread({ ...Object.fromEntries(stale.map((each) => [each, null])), [key]: value });
}

function undoOverrides(anchor, event) {
  if (event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  reread(Object.fromEntries(anchor.dataset.keys.split(" ").map((key) => [key, null])));
}

/** The time tells apart the uploads of one name. */
async function offerRecent(root, signal) {
  const entries = recent.all();
  if (!entries.length) return;
  const kept = await api.call("data/kept", { tables: entries.map(({ data }) => data) }, { signal }).catch(() => ({}));
  const item = ({ data, query }) => {
    const came = new Date(1000 * kept[data].came).toLocaleString("en-GB", { dateStyle: "medium", timeStyle: "short" });
    return el("li", {}, el("a", { href: `findings?${query}`, "data-link": "1" }, kept[data].title), el("small", {}, came));
  };
  const items = entries.filter(({ data }) => kept[data]).map(item);
  if (items.length) find("#recent", root).append(el("h3", {}, "Opened in this browser"), el("ul", {}, items));
}

export function start(root, signal) {
  offerRecent(root, signal);
  onActions(root, {
    "read-pasted": (button) => sendText(button, find("#paste-box").value, button.dataset.name),
    "delete-data": askToDelete,
    "show-simulator": () => find("#simulator select").focus(),
    "undo-reading": undoOverrides,
    simulate,
  });
  on(root, "keydown", "#simulator input", (_, { key }) => key === "Enter" && simulate());
  on(root, "click", ".data-samples a", () => scrollTo(0, 0));
  on(root, "change", "[data-reading]", override);
  document.addEventListener("paste", catchCells, { signal });
  link.onChange(() => toasts.close("question"), signal);

  if (changed) {
    find(`[data-reading=${changed.key}] :is(input, select)`)?.focus();
    find(".data-opening")?.toggleAttribute("open", changed.opening);
    changed = null;
  }
  const inventory = JSON.parse(find(".data-main", root).dataset.inventory);
  if (inventory) columns.start(root, inventory);
}
