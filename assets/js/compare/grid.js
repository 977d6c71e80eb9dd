/* Feed the table from the server, and keep it in step with the selection. */

import { markRows, span, whenStarted } from "../adapter/grid.js";
import { afterPaint, find, on, onActions, press } from "../dom.js";
import * as review from "../review/review.js";
import * as selection from "../review/selection.js";
import * as api from "../shell/api.js";
import * as link from "../shell/link.js";
import * as status from "../shell/status.js";
import { counted, whole } from "../wording.js";

const SEARCH_PAUSE_MS = 200;
const SKIMMED = "; among so many, the search skips numbers and reasons. Use a column's filter for a number.";
let listed = "flagged";
let listedBefore = "flagged"; // to return to when the selection is cleared

const rowOf = (data) => Number(data?.row);
const isChosen = (data) => selection.has(rowOf(data));
const wrappingCell = ({ value }) => span({ className: "wrapped" }, value);

const correctionOf = ({ data, colDef }) => (data && Object.hasOwn(data.corrected, colDef.headerName) ? data.corrected[colDef.headerName] : null);
const correctedCell = (cell) => span({ className: "corrected" }, span(null, cell.value || "blank"), span(null, `was ${correctionOf(cell).was || "blank"}`));
const EDITABLE = {
  cellRendererSelector: (cell) => (correctionOf(cell) ? { component: correctedCell } : undefined),
  // Only Enter and F2 start an edit, since letters and the space bar are the page's keys.
  suppressKeyboardEvent: ({ editing, event }) => !editing && (event.key.length === 1 || ["Backspace", "Delete"].includes(event.key)),
};

function kindCell(mark, value) {
  return span(null, mark && span({ className: `mark mark-${mark.symbol}`, style: { "--mark": mark.colour } }), value);
}

export function start(root, signal) {
  const frame = find(".grid-frame", root);
  const say = (text) => (find("#grid-count", root).textContent = text);
  const search = () => find("#search", root).value.trim();
  let grid = null;
  let listing = null; // which rows the table holds, and in what order, as the server is told it
  let batch = null; // the link that blocks are asked for, and how many are on their way
  let columnsShown = "";
  let columnToReveal = null;
  let anchor = 0; // the row that a shift-click counts from
  let searching = null;
  let edited = null; // the row that is being typed in, as it was; a refit may put another in its place
  let isBehind = false; // whether new rows wait for that typing to end

  function describe({ count, columns, marks, hiddenColumns, skimmed }) {
    if (JSON.stringify(columns) !== columnsShown) {
      columnsShown = JSON.stringify(columns);
      const kind = ({ value }) => kindCell(marks[value], value);
      const renderers = { kind, reason: wrappingCell, note: wrappingCell };
      grid.setGridOption("columnDefs", columns.map((column) => ({ ...column, cellRenderer: renderers[column.field], ...(column.editable && EDITABLE) })));
    }
    if (columns.some(({ field }) => field === columnToReveal)) {
      grid.ensureColumnVisible(columnToReveal);
      frame.scrollIntoView({ block: "nearest" });
      columnToReveal = null;
    }
    const hidden = hiddenColumns ? `; ${whole(hiddenColumns)} more columns are in the export` : "";
    say((count ? counted(count, "row") : "No rows") + (skimmed ? SKIMMED : hidden));
  }

  async function getRows({ startRow, sortModel, filterModel, successCallback, failCallback }) {
    const own = batch;
    const asked = JSON.stringify(Object.assign(listing, { sortModel, filterModel }));
    const isCurrent = () => !own.stop.signal.aborted && asked === JSON.stringify(listing);
    const complain = (error) => isCurrent() && say(error.message);
    own.blocks += 1;
    frame.ariaBusy = "true";
    find("#narrowed", root).hidden = !listing.search && !Object.keys(filterModel).length;
    try {
      const request = { ...listing, query: own.query, start: startRow };
      const block = await api.call("rows", request, { signal: own.stop.signal, onOutage: complain });
      if (!isCurrent()) return failCallback();
      describe(block);
      successCallback(block.rows, block.count);
      markRows(frame, grid, "chosen", isChosen);
    } catch (error) {
      failCallback();
      complain(error);
    } finally {
      own.blocks -= 1;
      if (own === batch && !own.blocks) frame.ariaBusy = null;
    }
  }

  /** Another list starts from its top; the same one keeps its place, and its rows until new ones come. */
  function load(changes = {}) {
    if (!grid || signal.aborted) return;
    const same = listing && Object.entries(changes).every(([key, value]) => listing[key] === value);
    listing = { ...listing, ...changes };
    batch?.stop.abort();
    batch = { query: link.query(), blocks: 0, stop: new AbortController() };
    frame.ariaBusy = "true";
    if (same) grid.refreshInfiniteCache();
    else grid.setGridOption("datasource", { getRows });
  }

  function list(set) {
    listed = set;
    if (set !== "selected") listedBefore = set;
    press(root, "rows", set);
    load({ set, search: search(), selection: set === "selected" ? selection.encoded : "" });
  }

  function refresh() {
    isBehind = grid?.getEditingCells().length > 0;
    if (isBehind) return;
    if (listed === "selected" && !selection.count) list(listedBefore);
    else if (listing) load();
    else list(listed);
  }

  /** All of the list, or the stretch between two of its rows, loaded or not. */
  const listedRows = (ends = {}) => api.attempt("listed", { set: listed, ...listing, ...ends });

  function pick({ data, event }) {
    if (!data || event.target.closest?.("input")) return;
    const adding = event.ctrlKey || event.metaKey || event.key === " ";
    if (event.shiftKey) {
      const range = listedRows({ from: anchor, to: rowOf(data) });
      selection.selectAnswer(range, { how: adding ? "add" : "replace", origin: "table" });
    } else {
      anchor = rowOf(data);
      selection.select([anchor], { how: adding ? "toggle" : "replace", origin: "table" });
    }
  }

  function correct({ colDef, newValue, node }) {
    const [name, text, before] = [colDef.headerName, newValue ?? "", correctionOf({ data: edited, colDef })];
    // The editor shows no line breaks.
    if (text === (edited[colDef.field] ?? "").replace(/[\r\n]/g, "")) return;
    review.correct(rowOf(edited), { [name]: text }, before ? { [name]: before.stored } : {});
    const corrected = { ...edited.corrected, [name]: { was: before?.was ?? edited[colDef.field], stored: text } };
    if (node.data === edited) node.setData({ ...edited, [colDef.field]: text, corrected });
  }

  function followSelection(origin) {
    markRows(frame, grid, "chosen", isChosen);
    const set = origin === "plot" && selection.count ? "selected" : listedBefore;
    if (set !== "selected" && (origin === "table" || listed !== "selected")) return;
    listed = set;
    frame.ariaBusy = "true";
    afterPaint(() => list(listed));
  }

  function adopt(started) {
    if (signal.aborted) return;
    grid = started;
    grid.updateGridOptions({
      rowClassRules: { chosen: ({ data }) => isChosen(data) },
      // Tab leaves the table instead of walking every cell; the arrow keys move within it.
      tabToNextCell: () => false,
      tabToNextHeader: () => false,
    });
    grid.addEventListener("rowClicked", pick);
    grid.addEventListener("cellKeyDown", (cell) => ["Enter", " "].includes(cell.event.key) && pick(cell));
    grid.addEventListener("cellEditingStarted", ({ data }) => (edited = data));
    grid.addEventListener("cellEditRequest", correct);
    grid.addEventListener("cellEditingStopped", () => isBehind && refresh());
    grid.addEventListener("cellMouseOver", ({ data }) => selection.hover(rowOf(data) || null));
    selection.onChange(followSelection, signal);
    selection.onHover(() => markRows(frame, grid, "lit", (data) => rowOf(data) === selection.hovered), signal);
    refresh();
  }

  frame.ariaBusy = "true";
  whenStarted(frame, "grid").then(adopt);
  status.onCurrent(refresh, signal);
  signal.addEventListener("abort", () => batch?.stop.abort());
  frame.addEventListener("mouseleave", () => selection.hover(null));
  onActions(root, { rows: (button) => list(button.dataset.rows) });
  on(root, "input", "#search", () => {
    clearTimeout(searching);
    searching = setTimeout(() => load({ search: search() }), SEARCH_PAUSE_MS);
  });
  return { listedRows, reveal: (column) => (columnToReveal = column) };
}
