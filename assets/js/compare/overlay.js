/* Ring the selected rows and the hovered one in every plot. The rings are drawn on a canvas
   over the plot, since having plotly restyle thousands of points takes ten times as long. */
(() => {
  const firviz = (window.firviz ??= {});
  let hovered = null;
  let placed = null; // from the server, where the plots do not draw every row

  const linkedPlots = () =>
    [...document.querySelectorAll(".plot-canvas[data-linked]")].filter((plot) => plot._fullData);

  /** The data coordinates of the drawn rows that pass the test. */
  function drawnPoints(plot, wanted) {
    const points = { x: [], y: [] };
    for (const trace of plot._fullData) {
      trace.customdata?.forEach((row, i) => {
        if (!wanted(row)) return;
        points.x.push(trace.x[i]);
        points.y.push(trace.y[i]);
      });
    }
    return points;
  }

  function ring(context, plot, points, radius) {
    firviz.crowds.eachInView(plot, points, (x, y) => {
      // One path for all the rings would be far slower to paint where they overlap.
      context.beginPath();
      context.arc(x, y, radius, 0, 2 * Math.PI);
      context.stroke();
    });
  }

  function paint(plots = linkedPlots()) {
    const style = getComputedStyle(document.documentElement);
    const [ink, accent] = ["--ink", "--accent"].map((name) => style.getPropertyValue(name));
    for (const plot of plots) {
      const underTooltips = (canvas) => plot.querySelector(".hoverlayer").closest("svg").before(canvas);
      const context = firviz.crowds.surface(plot, "overlay", underTooltips);
      const fromServer = plot.layout.meta.partial && placed?.[plot.dataset.plot];
      const selected = fromServer || drawnPoints(plot, firviz.selection.has);
      const few = selected.x.length <= 60;
      Object.assign(context, { strokeStyle: ink, lineWidth: few ? 1.4 : 1, globalAlpha: few ? 0.9 : 0.55 });
      ring(context, plot, selected, few ? 6.5 : 4);
      const lit = drawnPoints(plot, (row) => row === hovered);
      Object.assign(context, { strokeStyle: accent, lineWidth: 2.5, globalAlpha: 1 });
      ring(context, plot, lit, 9);
      Object.assign(plot.dataset, { ringed: selected.x.length, lit: lit.x.length ? hovered : "" });
    }
  }

  async function placeSelection() {
    const asked = (placeSelection.latest = {});
    placed = null;
    if (!firviz.selection.count || !linkedPlots().some((plot) => plot.layout.meta.partial)) return;
    const places = await firviz.api.attempt("marks", { selection: firviz.selection.encoded });
    if (asked !== placeSelection.latest) return;
    placed = places;
    paint();
  }

  let placing = null;
  function redrawn(plot) {
    placed = null;
    paint([plot]);
    clearTimeout(placing);
    placing = setTimeout(placeSelection, 200);
  }

  function hover(row) {
    if (row === hovered) return;
    hovered = row;
    paint();
    document.dispatchEvent(new CustomEvent("firviz:hover", { detail: row }));
  }

  document.addEventListener("firviz:theme", () => paint());
  document.addEventListener("firviz:selection", () => {
    placeSelection();
    paint();
  });

  firviz.overlay = { paint, redrawn, hover, linkedPlots };
})();
