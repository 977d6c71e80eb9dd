/* Send a file to the server, and move on to it only if it can be used. */

import { el, find, on } from "../dom.js";
import * as api from "./api.js";
import { config } from "./config.js";
import * as link from "./link.js";
import * as recent from "./recent.js";
import * as toasts from "./toasts.js";

const SHOW_PROGRESS_MS = 300;
const MOST_SHEET_BYTES = 1e6;
const onTrial = new Set(); // uploads that no link leads to yet

/** By XMLHttpRequest, since `fetch` does not report an upload's progress. */
const transfer = (blob, name) =>
  new Promise((resolve, reject) => {
    const request = new XMLHttpRequest();
    const cancel = () => request.abort();
    let share = 0;
    const report = () => {
      const label = share < 1 ? `Uploading ${name}` : `Storing ${name}`;
      toasts.progress("upload", { label, share: share < 1 ? share : null, cancel });
    };
    const timer = setInterval(report, SHOW_PROGRESS_MS);
    request.upload.onprogress = (event) => (share = event.loaded / event.total);
    request.upload.onload = () => performance.mark("firviz:uploaded");
    request.onloadend = () => {
      clearInterval(timer);
      toasts.close("upload");
    };
    request.onabort = () => resolve(null);
    request.onerror = () => reject(new Error("The upload broke off: the server has stopped, or its disk is full."));
    request.onload = () => {
      const answer = request.response ?? { error: `The server refused the file (${request.status}).` };
      if (answer.error) reject(new Error(answer.error));
      else resolve(answer.value);
    };
    request.open("POST", `api/upload?${new URLSearchParams({ name })}`);
    request.responseType = "json";
    request.setRequestHeader("Content-Type", "application/octet-stream");
    request.send(blob);
  });

function discard(data) {
  if (onTrial.delete(data)) api.ask("delete", { query: `data=${data}` }, { keepalive: true }).catch(() => {});
}

/** Whether a saved model is on show, with no rows to judge. */
const awaitsRows = () => Boolean(find(".awaits-rows"));

/** The link on which a saved model judges the table on show; or, if that does not suit it, its own. */
async function modelQuery({ data, query }) {
  const { review = "", against = link.get("data") } = link.shared();
  if (!against || awaitsRows()) return query;
  const judging = String(new URLSearchParams({ v: config.linkVersion, data, against, ...(review && { review }) }));
  const { unusable } = await api.call("check", { query: judging }).catch((error) => ({ unusable: error.message }));
  if (!unusable) return judging;
  const wasOwn = /^[0-9a-f]{32}$/.test(against);
  if (wasOwn) toasts.show("others", "info", `The model cannot judge the table that was open. ${unusable}`, { Close() {} });
  return query;
}

/** Whether an upload is a sample sheet of the counts on show. */
async function namesSamples(annotations) {
  if (!link.get("data")) return false;
  const query = String(new URLSearchParams({ ...link.shared(), annotations }));
  return api.call("annotates", { query }).catch(() => false);
}

/** New rows are judged where one is, and Steps plays the new table. */
function usualPage(as) {
  if (as !== "table" && !awaitsRows()) return link.page();
  return link.page() === "steps" && as === "table" ? "steps" : "findings";
}

/**
 * `as` is "table", "against" for new rows to judge, or "annotations". Gives true once the page moves on.
 * While a model or a reference is on show, a table is taken for its next file, unless it is to be `alone`.
 */
async function send(blob, name, as = "table", alone = false) {
  let page = usualPage(as);
  const isNext = as === "table" && !alone && (awaitsRows() || Boolean(link.get("against")));
  const fitAlone = { "Fit it on its own": () => send(blob, name, "table", true), Close() {} };
  toasts.close("message");
  toasts.close("others");
  if (blob.size > config.maxBytes) {
    const megabytes = (config.maxBytes / 1e6).toLocaleString("en");
    toasts.error(`The file is over the limit of ${megabytes} MB; use a part of it, or raise FIRVIZ_MAX_MB.`);
    return false;
  }
  // A sample's files of new rows are told apart by their visitors' reviews.
  if (as !== "table" || isNext) link.claimReview();
  const fitted = link.shared();
  // A column's name holds for the new rows too, and its position does not.
  const colour = link.get("colour");
  if (colour && !Number(colour)) fitted.colour = colour;
  if (as === "annotations" && fitted.annotations) delete fitted.by; // it may be a column of the earlier ones
  const stored = await transfer(blob, name).catch((error) => void toasts.error(error.message));
  if (!stored) return false;
  onTrial.add(stored.data);

  if (as === "table" && !alone && blob.size < MOST_SHEET_BYTES && (await namesSamples(stored.data))) {
    discard(stored.data);
    toasts.show("others", "info", `“${name}” names the samples of these counts.`, {
      "Use it as annotations": () => send(blob, name, "annotations"),
      ...fitAlone,
    });
    return false;
  }

  // A saved analysis or model brings its own fit.
  if (stored.isModel || new URLSearchParams(stored.query).has("review")) as = awaitsRows() ? "table" : as;
  else if (isNext) as = "against";
  const isGuess = isNext && as === "against";
  let query = as === "table" ? stored.query : `${new URLSearchParams({ ...fitted, [as]: stored.data })}`;
  if (stored.isModel) [query, page] = [await modelQuery(stored), "findings"];
  const open = (page) => {
    onTrial.delete(stored.data);
    const isSaved = new URLSearchParams(stored.query).has("review");
    if (as === "table" && !isSaved && !stored.isModel) recent.setAnswer(stored.data, {});
    link.go(`${page}?${query}`);
    if (as === "table" && isSaved) link.claimReview();
    scrollTo(0, 0);
  };
  // What is on show stays, and must not be taken for the culprit.
  const notOpened = `“${name}” was not opened. `;
  const verdict = await api.attempt("check", { query }, notOpened, isGuess ? fitAlone : {});
  if (!verdict) {
    discard(stored.data);
  } else if (verdict.unusable) {
    const mend = "See how it was read";
    const toast = toasts.error(notOpened + verdict.unusable, { [mend]: () => open("data") });
    toast.addEventListener("close", ({ detail }) => detail === mend || discard(stored.data));
  } else {
    open(page);
    if (isGuess && fitted.against) toasts.show("others", "info", `“${name}” is judged like the last file.`, fitAlone);
    return true;
  }
  return false;
}

/** Stores a table and stays on the page. Gives its id, if it can be fitted with these keys of a link. */
export async function keepText(text, name, keys) {
  const stored = await transfer(new Blob([text]), name).catch((error) => void toasts.error(error.message));
  if (!stored) return null;
  onTrial.add(stored.data);
  const verdict = await api.attempt("check", { query: `${stored.query}&${new URLSearchParams(keys)}` });
  if (verdict && !verdict.unusable) return onTrial.delete(stored.data) && stored.data;
  if (verdict) toasts.error(verdict.unusable);
  discard(stored.data);
  return null;
}

/** For a button: it sends once, and again only if the page did not move on. */
export async function sendText(button, text, name) {
  if (button.ariaDisabled) return;
  button.ariaDisabled = "true";
  if (!(await send(new Blob([text]), name, "table"))) button.ariaDisabled = null;
}

function offerPicker() {
  const onchange = () => {
    const [file] = picker.files;
    if (file) send(file, file.name, picker.dataset.as);
    picker.value = "";
    delete picker.dataset.as;
  };
  const picker = el("input", { type: "file", hidden: true, "data-test": "file-input", onchange });
  document.body.append(picker);
  on(document, "click", "[data-upload]", (button) => {
    picker.dataset.as = button.dataset.upload;
    picker.click();
  });
}

/** One table is on show at a time, so say what became of the other files. */
async function sendFirst(file, ...others) {
  if (!(await send(file, file.name)) || !others.length) return;
  const [next] = others;
  const rest = others.length > 1 ? `the other ${others.length} files` : `“${next.name}”`;
  const sendAnnotations = () => send(next, next.name, "annotations");
  const judge = others.length > 1 ? `Check “${next.name}” against it` : "Check that against it";
  toasts.show("others", "info", `Opened “${file.name}”, and not ${rest}.`, {
    [judge]: () => send(next, next.name, "against"),
    ...(next.size * 20 < file.size && { "Use it as annotations": sendAnnotations }),
    Close() {},
  });
}

function acceptDrops() {
  const veil = (shown) => document.documentElement.classList.toggle("dropping", shown);
  const holdsFiles = (event) => event.dataTransfer?.types.includes("Files");
  addEventListener("dragover", (event) => {
    if (!holdsFiles(event)) return;
    event.preventDefault();
    veil(true);
  });
  addEventListener("dragleave", (event) => event.relatedTarget || veil(false));
  addEventListener("drop", (event) => {
    if (!holdsFiles(event)) return;
    event.preventDefault();
    veil(false);
    if (event.dataTransfer.files.length) sendFirst(...event.dataTransfer.files);
  });
}

export function start() {
  offerPicker();
  acceptDrops();
  addEventListener("pagehide", () => {
    toasts.close("message");
    onTrial.forEach(discard);
  });
}
