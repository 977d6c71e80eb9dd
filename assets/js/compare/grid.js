/* Feed the table from the server, and keep it in step with the selection. */
(() => {
  const firviz = (window.firviz ??= {});
  const actions = (firviz.actions ??= {});
  const SEARCH_PAUSE_MS = 200;
  const SKIMMED = "; among so many, the search skips numbers and reasons. Use a column's filter for a number.";
  let api = null;
  let listed = "flagged";
  let listedBefore = "flagged"; // to return to when the selection is cleared
  let columnsShown = "";
  let anchor = 0; // where a shift-click counts from
  let searching = null;

  const frame = () => document.querySelector(".grid-frame");
  const rowOf = (node) => Number(node.data?.row);

  // Dash renders cells with React, which keeps text as text.
  const wrappingCell = ({ value }) => React.createElement("span", null, value);
  const kindCell = (marks) => ({ value }) => {
    const mark = marks[value?.split(",")[0]];
    const symbol = mark && { className: `mark mark-${mark.symbol}`, style: { "--mark": mark.colour } };
    return React.createElement("span", null, symbol && React.createElement("span", symbol), value);
  };

  function describe({ count, columns, marks, hiddenColumns, skimmed }) {
    if (JSON.stringify(columns) !== columnsShown) {
      columnsShown = JSON.stringify(columns);
      columns.find((column) => column.field === "kind").cellRenderer = kindCell(marks);
      columns.find((column) => column.field === "reason").cellRenderer = wrappingCell;
      api.setGridOption("columnDefs", columns);
    }
    const rows = count ? firviz.dom.counted(count, "row") : "No rows";
    const hidden = hiddenColumns ? `; ${hiddenColumns.toLocaleString("en")} more columns are in the export` : "";
    document.getElementById("grid-count").textContent = rows + (skimmed ? SKIMMED : hidden);
  }

  function reload() {
    if (!api || api.isDestroyed()) return;
    const request = {
      query: firviz.url.state().query,
      set: listed,
      search: document.getElementById("search").value,
      selection: listed === "selected" ? firviz.selection.encoded : "",
    };
    const source = {
      async getRows({ startRow, sortModel, filterModel, successCallback, failCallback }) {
        const isCurrent = () => !api.isDestroyed() && api.getGridOption("datasource") === source;
        try {
          const block = await firviz.api.call("rows", { ...request, start: startRow, sortModel, filterModel });
          if (!isCurrent()) return failCallback();
          describe(block);
          successCallback(block.rows, block.count);
        } catch (error) {
          failCallback();
          if (isCurrent()) document.getElementById("grid-count").textContent = error.message;
        } finally {
          if (isCurrent()) frame().ariaBusy = null;
        }
      },
    };
    frame().ariaBusy = "true";
    api.setGridOption("datasource", source);
  }

  function list(set) {
    listed = set;
    if (set !== "selected") listedBefore = set;
    for (const button of document.querySelectorAll("[data-rows]")) {
      button.ariaPressed = button.dataset.rows === set;
    }
    reload();
  }

  function markRows(className, test) {
    for (const element of frame()?.querySelectorAll(".ag-row[row-index]") ?? []) {
      const node = api.getDisplayedRowAtIndex(Number(element.getAttribute("row-index")));
      element.classList.toggle(className, Boolean(node?.data) && test(rowOf(node)));
    }
  }

  function pick({ node, event }) {
    if (!node.data) return;
    let rows = [rowOf(node)];
    if (event.shiftKey) {
      const [from, to] = [Math.min(anchor, node.rowIndex), Math.max(anchor, node.rowIndex)];
      const range = Array.from({ length: to - from + 1 }, (_, i) => api.getDisplayedRowAtIndex(from + i));
      rows = range.filter((each) => each?.data).map(rowOf);
    } else {
      anchor = node.rowIndex;
    }
    const toggling = event.ctrlKey || event.metaKey || event.key === " ";
    firviz.selection.select(rows, { how: toggling ? "toggle" : "replace", origin: "table" });
  }

  function adopt(grid) {
    api = grid;
    columnsShown = "";
    api.updateGridOptions({
      rowClassRules: { chosen: ({ data }) => firviz.selection.has(Number(data?.row)) },
      // Tab leaves the table instead of walking every cell; the arrow keys move within it.
      tabToNextCell: () => false,
      tabToNextHeader: () => false,
    });
    api.addEventListener("rowClicked", pick);
    api.addEventListener("cellKeyDown", (cell) => ["Enter", " "].includes(cell.event.key) && pick(cell));
    api.addEventListener("cellMouseOver", ({ node }) => firviz.overlay.hover(rowOf(node) || null));
    frame().addEventListener("mouseleave", () => firviz.overlay.hover(null));
  }

  async function refresh() {
    if (frame()) frame().ariaBusy = "true";
    if (!frame()?.wanted) return;
    while (frame()?.wanted && !frame().firstChild) await new Promise(requestAnimationFrame);
    const grid = await dash_ag_grid.getApiAsync("grid").catch(() => null);
    if (!grid || !frame()) return;
    // Dash gives the grid a source of its own as it starts, which must not come after ours.
    while (!grid.isDestroyed() && !grid.getGridOption("datasource")) await new Promise(requestAnimationFrame);
    if (grid.isDestroyed()) return;
    if (grid !== api) adopt(grid);
    list(listed === "selected" && !firviz.selection.count ? listedBefore : listed);
  }

  document.addEventListener("firviz:drawn", ({ target }) => {
    if (!target.dataset.plot?.endsWith("-map") || !frame() || frame().wanted) return;
    frame().wanted = true;
    dash_clientside.set_props("plots-drawn", { data: true });
    refresh();
  });
  document.addEventListener("firviz:selection", ({ detail: { origin } }) => {
    if (!api || api.isDestroyed()) return;
    markRows("chosen", firviz.selection.has);
    const set = origin === "plot" && firviz.selection.count ? "selected" : listedBefore;
    if (set !== "selected" && (origin === "table" || listed !== "selected")) return;
    listed = set;
    frame().ariaBusy = "true";
    firviz.plots.afterPaint(() => list(listed));
  });
  document.addEventListener("firviz:hover", ({ detail }) => {
    if (api && !api.isDestroyed()) markRows("lit", (row) => row === detail);
  });
  document.addEventListener("input", ({ target }) => {
    if (target.id !== "search") return;
    clearTimeout(searching);
    searching = setTimeout(reload, SEARCH_PAUSE_MS);
  });

  actions.rows = (button) => list(button.dataset.rows);
  firviz.grid = { refresh };
})();
