/* Paint crowded traces on a canvas under the plot: thousands of SVG marks make every frame slow.
   Plotly still holds every point, for hover and selection, but draws one, as the pattern. */
(() => {
  const firviz = (window.firviz ??= {});
  const CROWD = 40;

  function thinOut(plot, data) {
    for (const trace of plot.dataset.linked ? data : []) {
      if (trace.mode !== "markers" || !(trace.customdata?.length > CROWD)) continue;
      trace.marker = { ...trace.marker, maxdisplayed: 1, opacity: 0 };
    }
  }

  /** A cleared canvas of the plot's size, in CSS pixels. `place` puts it on the page, once. */
  function surface(plot, name, place) {
    if (!plot[name]) {
      plot[name] = Object.assign(document.createElement("canvas"), { className: "plot-paint", ariaHidden: "true" });
      place(plot[name]);
    }
    const ratio = devicePixelRatio;
    Object.assign(plot[name], { width: plot.clientWidth * ratio, height: plot.clientHeight * ratio });
    const context = plot[name].getContext("2d");
    context.scale(ratio, ratio);
    return context;
  }

  /** Calls `visit` with the pixel position of each point that is within the axes. */
  function eachInView(plot, points, visit) {
    const { xaxis, yaxis } = plot._fullLayout;
    points.x.forEach((value, i) => {
      const [x, y] = [xaxis.c2p(value), yaxis.c2p(points.y[i])];
      if (x >= 0 && x <= xaxis._length && y >= 0 && y <= yaxis._length) visit(xaxis._offset + x, yaxis._offset + y);
    });
  }

  function paint(plot) {
    const crowds = plot._fullData.filter((trace) => trace.marker?.maxdisplayed === 1);
    if (!crowds.length && !plot.crowds) return;
    const context = surface(plot, "crowds", (canvas) => plot.before(canvas));
    for (const trace of crowds) {
      const pattern = plot.querySelector(`.trace${trace.uid} .point`);
      if (!pattern) continue;
      const shape = new Path2D(pattern.getAttribute("d"));
      context.fillStyle = trace.marker.color;
      eachInView(plot, trace, (x, y) => {
        context.translate(x, y);
        context.fill(shape);
        context.translate(-x, -y);
      });
    }
  }

  firviz.crowds = { thinOut, paint, surface, eachInView };
})();
