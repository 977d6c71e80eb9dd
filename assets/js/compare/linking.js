/* Turn hovers, clicks, boxes, lassos and zooms in a plot into the shared selection and detail. */
(() => {
  const firviz = (window.firviz ??= {});
  const actions = (firviz.actions ??= {});
  // On a touch screen a drag should scroll the page, until a tool is chosen.
  let tool = matchMedia("(pointer: coarse)").matches ? false : "select";
  let adding = false;
  let outlining = null; // the plot in which a box or a lasso is being drawn
  addEventListener("pointerdown", (event) => {
    adding = event.shiftKey || event.ctrlKey || event.metaKey;
    outlining = null;
  }, true);
  addEventListener("pointerup", () => outlining && selectDrawnRows(outlining), true);

  const rowOf = (event) => event.points?.[0]?.customdata ?? null;

  /** A box or a lasso as corners, in the axes' own units. */
  function corners(plot, { range, lassoPoints }) {
    const outline = lassoPoints ?? {
      x: [range.x[0], range.x[1], range.x[1], range.x[0]],
      y: [range.y[0], range.y[0], range.y[1], range.y[1]],
    };
    const linear = (values, axis) => values.map((v) => (axis.type === "log" ? Math.log10(v) : v));
    return { x: linear(outline.x, plot.layout.xaxis), y: linear(outline.y, plot.layout.yaxis) };
  }

  /** Read off the outline as the pointer lifts: plotly's own answer comes up to 100 ms later. */
  function selectDrawnRows(plot) {
    const outline = plot.querySelector(".zoomlayer .select-outline");
    if (!outline || plot.layout.meta.partial) return;
    const { xaxis, yaxis } = plot._fullLayout;
    const within = (x, y) => outline.isPointInFill({ x: xaxis.c2p(x), y: yaxis.c2p(y) });
    const rows = plot._fullData.flatMap(({ customdata = [], x, y }) => customdata.filter((_, i) => within(x[i], y[i])));
    firviz.selection.select(rows, { how: adding ? "add" : "replace" });
  }

  async function finishArea(plot, event) {
    if (!event?.range && !event?.lassoPoints) return;
    if (plot.layout.meta.partial) {
      const how = adding ? "add" : "replace";
      const rows = await firviz.api.attempt("outline", { plot: plot.dataset.plot, ...corners(plot, event) });
      if (rows !== undefined) firviz.selection.select(rows, { how });
    }
    // Plotly's own outline and dimming would belong to this plot alone.
    firviz.plots.afterPaint(() => firviz.plots.show(plot, plot.figure));
  }

  async function zoomed(plot, change) {
    if (!("xaxis.range[0]" in change || "yaxis.range[0]" in change)) return;
    firviz.overlay.paint([plot]);
    const { signature } = plot;
    const window = { x: plot.layout.xaxis.range, y: plot.layout.yaxis.range };
    const detail = await firviz.api.attempt("zoom", { plot: plot.dataset.plot, ...window });
    if (detail && plot.signature === signature) firviz.plots.show(plot, detail);
  }

  function listen(plot) {
    plot.listening = true;
    plot.on("plotly_click", (event) => {
      if (rowOf(event)) firviz.selection.select([rowOf(event)], { how: adding ? "toggle" : "replace" });
    });
    plot.on("plotly_hover", (event) => firviz.overlay.hover(rowOf(event)));
    plot.on("plotly_unhover", () => firviz.overlay.hover(null));
    if (!plot.dataset.linked) return;
    plot.on("plotly_selecting", () => (outlining = plot));
    plot.on("plotly_selected", (event) => finishArea(plot, event));
    plot.on("plotly_relayout", (change) => zoomed(plot, change));
    plot.on("plotly_doubleclick", () => {
      if (tool !== "zoom") firviz.selection.clear();
      firviz.plots.show(plot, plot.whole);
    });
  }

  function showTool() {
    for (const button of document.querySelectorAll("[data-tool]")) {
      button.ariaPressed = button.dataset.tool === tool;
    }
  }

  document.addEventListener("firviz:compare", showTool);
  document.addEventListener("firviz:drawing", ({ target, detail: layout }) => {
    if (target.dataset.linked) layout.dragmode = tool;
  });
  document.addEventListener("firviz:drawn", ({ target: plot }) => {
    if (!plot.listening && (plot.dataset.linked || plot.dataset.picks)) listen(plot);
    if (plot.dataset.linked) firviz.overlay.redrawn(plot);
  });

  actions.tool = (button) => {
    tool = button.dataset.tool === tool && matchMedia("(pointer: coarse)").matches ? false : button.dataset.tool;
    showTool();
    for (const plot of firviz.overlay.linkedPlots()) Plotly.relayout(plot, { dragmode: tool });
    if (tool === "zoom") firviz.toasts.say("Drag to zoom in; double-click to see all again.");
  };

  actions.enlarge = (button) => {
    button.ariaPressed = button.closest(".method").classList.toggle("enlarged");
  };
})();
