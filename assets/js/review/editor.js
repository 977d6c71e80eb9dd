/* The one editor of a row: a form with all its cells, for a card, the selection's bar or any page. */

import { el, find, setText } from "../dom.js";
import * as api from "../shell/api.js";
import { counted, whole } from "../wording.js";
import { currentSubject } from "./selection.js";

const SEARCHED_FROM = 25; // columns
const SEARCH_PAUSE_MS = 150;
const drafts = new Map(); // for each row, what was typed and neither sent nor cancelled

/**
 * `row` is a row's number, or a name for cells that several rows share. `leading` are the [name, text] of cells
 * to show at once, before the others arrive. `onDone` gets the typed texts by column, or null if there are
 * none; and the stored corrections that they replace. `refused` is what it got before, to be typed again,
 * and `faults` has a message for each cell that was mistyped.
 */
export function rowEditor(row, { leading = [], refused = {}, faults = {}, onDone }) {
  const key = `${currentSubject()} ${row}`;
  const typed = drafts.get(key) ?? new Map(Object.entries(refused));
  const fields = new Map(); // a column → its element, and the cell that it shows
  const [list, count] = [el("div.row-cells"), el("small", { role: "status" })];
  const search = el("input.form-control.form-control-sm", { type: "search", hidden: true, placeholder: "Find a column", "aria-label": "Find a column" });
  const cancel = el("button.btn.btn-quiet", { type: "button", onclick: () => finish(false) }, "Cancel");
  const foot = el("div.row-foot", {}, el("button.btn.btn-primary", {}, "Correct"), cancel, count, search);
  const form = el("form.row-editor", { tabindex: -1, "aria-label": typeof row === "number" ? `The cells of row ${row}` : "The cells" }, list, foot);
  const unmended = new Map(Object.entries(faults));
  let [asking, pause, likeliest] = [null, null, null];

  function finish(isSent) {
    drafts.delete(key);
    const replaced = [...typed.keys()].map((name) => fields.get(name)?.cell).filter((cell) => cell && "was" in cell);
    onDone(isSent && typed.size ? Object.fromEntries(typed) : null, Object.fromEntries(replaced.map(({ name, stored }) => [name, stored])));
  }

  function take(name, text) {
    const { element, cell } = fields.get(name);
    if (text === cell.text) typed.delete(name);
    else typed.set(name, text);
    element.classList.toggle("typed", typed.has(name));
    drafts.set(key, typed);
    unmended.delete(name);
    showFault(name);
  }

  /** The message stands under its box until that is typed in. The cell keeps its width, so that nothing jumps. */
  function showFault(name) {
    const [{ element }, message] = [fields.get(name), unmended.get(name)];
    find(".form-control", element).ariaInvalid = message ? "true" : null;
    if (!message) find(".cell-fault", element)?.remove();
    else if (!find(".cell-fault", element)) element.append(el("p.cell-fault", { role: "alert", "data-test": "error" }, message));
  }

  function field({ name, text }) {
    const attributes = { "aria-label": name, autocomplete: "off", spellcheck: "false", oninput: ({ target }) => take(name, target.value) };
    // An input would lose a remark's line breaks.
    const box = el(`${/[\r\n]/.test(text) ? "textarea" : "input"}.form-control.form-control-sm`, attributes);
    const putBack = () => {
      take(name, (box.value = fields.get(name).cell.was));
      box.focus();
    };
    const was = el("button.cell-was", { type: "button", title: "Type this again", onclick: putBack });
    return el("div.row-cell", {}, el("span", { "aria-hidden": "true" }, name), box, was);
  }

  function show(cell) {
    const element = fields.get(cell.name)?.element ?? field(cell);
    const [box, text] = [find(".form-control", element), typed.get(cell.name) ?? cell.text];
    fields.set(cell.name, { element, cell });
    if (box.value !== text) box.value = text;
    element.classList.toggle("typed", typed.has(cell.name));
    element.classList.toggle("corrected", "was" in cell);
    element.classList.toggle("long", cell.text.length > 18 || Object.hasOwn(faults, cell.name));
    showFault(cell.name);
    setText(find(".cell-was", element), "was" in cell ? `was ${cell.was || "blank"}` : "");
    return element;
  }

  async function load() {
    asking?.abort();
    asking = new AbortController();
    const first = leading.map(([name]) => name);
    const request = { row, find: search.value, wanted: [...first, ...typed.keys()] };
    form.ariaBusy = "true";
    try {
      const { cells, first: suggested, found, columns } = await api.call("cells", request, { signal: asking.signal, onOutage: (error) => setText(count, error.message) });
      likeliest = suggested;
      const shown = new Map(cells.map((cell) => [cell.name, show(cell)]));
      const order = new Set([...first.map((name) => fields.get(name).element), ...shown.values()]);
      [...list.children].forEach((element) => order.has(element) || element.remove());
      // Moving an element that is in its place would take the focus from it.
      [...order].forEach((element, at) => list.children[at] === element || list.insertBefore(element, list.children[at]));
      search.hidden = columns < SEARCHED_FROM;
      const some = order.size < columns ? `${whole(order.size)} of ` : "";
      setText(count, search.hidden ? "" : found ? some + counted(columns, "column") : "No column has that name");
      if (document.activeElement === form) focus();
    } catch (error) {
      if (error.name === "AbortError") return;
      setText(count, error.message);
    }
    form.ariaBusy = null;
  }

  /** Goes to a mistyped cell, one that has been typed in, or the one most likely to be wrong, with its text selected. */
  function focus() {
    const usual = leading.length ? null : fields.get(likeliest)?.element;
    const box = find("[aria-invalid]", list) ?? find(".typed .form-control", list) ?? find(".form-control", usual?.isConnected ? usual : list);
    (box ?? form).focus();
    box?.select();
  }

  /** A cell on show that has just this name is entered at once, so that no key is lost. */
  async function enterFound() {
    clearTimeout(pause);
    const sought = search.value.trim().toLowerCase();
    const shown = (test) => [...fields].find(([name, { element }]) => element.isConnected && test(name.toLowerCase()))?.[1].element;
    const exact = () => shown((name) => name === sought);
    if (!exact()) await load();
    const element = exact() ?? shown((name) => name.includes(sought));
    if (!element) return;
    find(".form-control", element).focus();
    find(".form-control", element).select();
  }

  search.addEventListener("input", () => {
    clearTimeout(pause);
    pause = setTimeout(load, SEARCH_PAUSE_MS);
  });
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    event.stopPropagation();
    finish(true);
  });
  form.addEventListener("keydown", (event) => {
    if (event.isComposing) return;
    if (event.key === "Escape") finish(false);
    else if (event.key === "Enter" && event.target === search) enterFound();
    else return;
    event.preventDefault();
    event.stopPropagation();
  });
  list.append(...leading.map(([name, text]) => show({ name, text })));
  if (typeof row === "number") load();
  return { form, focus, load };
}
