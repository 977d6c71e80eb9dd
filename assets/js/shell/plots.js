/* Draw the figures that Dash delivers, one at a time so that the page never freezes. */
(() => {
  const firviz = (window.firviz ??= {});
  const CONFIG = { displayModeBar: false, showSendToCloud: false, showTips: false, doubleClick: false };
  const due = new Map(); // canvas → the figure that it should show next
  const watched = new Set();
  let scheduled = false;
  let library = null;

  /** plotly.js takes a second to start, so only the pages that use it load it. */
  const loadPlotly = () => (library ??= new Promise((onload, reject) => {
    const onerror = () => {
      library = null;
      firviz.toasts.error(firviz.api.UNREACHABLE);
      reject();
    };
    document.head.append(Object.assign(document.createElement("script"), { src: "vendor/plotly.js", onload, onerror }));
  }));

  const inSight = (canvas) => canvas.getBoundingClientRect().top < innerHeight + 200;
  const urgency = (canvas) => Number(canvas.dataset.priority ?? 0) + (inSight(canvas) ? 10 : 0);

  const resizes = new ResizeObserver((entries) => {
    for (const { target } of entries) {
      const [width, height] = target.drawnAt ?? [];
      if (width === target.clientWidth && height === target.clientHeight) continue;
      if (target.figure && !due.has(target)) show(target, target.figure);
    }
  });

  function release() {
    for (const canvas of watched) {
      if (canvas.isConnected) continue;
      watched.delete(canvas);
      resizes.unobserve(canvas);
      Plotly.purge(canvas);
    }
  }

  async function draw(canvas, figure) {
    canvas.figure = figure;
    if (!watched.has(canvas)) {
      watched.add(canvas);
      resizes.observe(canvas);
    }
    const [width, height] = (canvas.drawnAt = [canvas.clientWidth, canvas.clientHeight]);
    if (!width || !height) return; // hidden: it is drawn when it gets a size
    // Plotly writes into what it is given.
    const { data, layout } = structuredClone(figure);
    canvas.dispatchEvent(new CustomEvent("firviz:drawing", { bubbles: true, detail: layout }));
    firviz.crowds.thinOut(canvas, data);
    const fresh = !canvas.layout;
    await Plotly.react(canvas, data, { ...layout, width, height }, CONFIG);
    firviz.crowds.paint(canvas);
    if (fresh) canvas.on("plotly_relayout", () => firviz.crowds.paint(canvas));
    canvas.dispatchEvent(new CustomEvent("firviz:drawn", { bubbles: true }));
  }

  async function drawNext() {
    try {
      await loadPlotly();
    } catch {
      scheduled = false;
      return;
    }
    const [canvas] = [...due.keys()].sort((a, b) => urgency(b) - urgency(a));
    const figure = due.get(canvas);
    due.delete(canvas);
    try {
      if (canvas.isConnected) await draw(canvas, figure);
    } finally {
      if (!due.has(canvas)) canvas.ariaBusy = null;
      scheduled = due.size > 0;
      if (scheduled) setTimeout(drawNext);
      else release();
    }
  }

  function show(canvas, figure) {
    due.set(canvas, figure);
    canvas.ariaBusy = "true";
    if (!scheduled) setTimeout(drawNext);
    scheduled = true;
  }

  function receive(figure, id) {
    const canvas = document.getElementById(`plot-${id.figure}`);
    const signature = JSON.stringify(figure);
    if (canvas && figure && canvas.signature !== signature) {
      Object.assign(canvas, { signature, whole: figure });
      show(canvas, figure);
    }
    return dash_clientside.no_update;
  }

  document.addEventListener("click", (event) => {
    const button = event.target.closest("[data-save]");
    const canvas = button?.closest(".plot").querySelector(".plot-canvas");
    if (!canvas?.layout) return;
    // On the page the title and the key stand outside the plot; a picture needs its own.
    const layout = {
      ...structuredClone(canvas.layout),
      title: { text: canvas.ariaLabel, x: 0.01, font: { size: 15 } },
      margin: { ...canvas.layout.margin, t: 70, r: 30 },
      showlegend: canvas.figure.data.some((trace) => trace.name && trace.showlegend !== false),
      legend: { orientation: "h", y: -0.14, yanchor: "top" },
    };
    const filename = `firviz-${canvas.dataset.plot}`;
    const options = { format: button.dataset.save, filename, width: 820, height: 640, scale: 2 };
    Plotly.downloadImage({ data: structuredClone(canvas.figure.data), layout }, options);
  });

  if (/\/(compare|lab)?$/.test(location.pathname)) loadPlotly().catch(() => {});

  const afterPaint = (task) => requestAnimationFrame(() => setTimeout(task));

  firviz.plots = { show, afterPaint };
  (window.dash_clientside ??= {}).plots = { receive };
})();
