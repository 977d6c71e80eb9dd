/* Draw the plots of a saved page. */
(async () => {
  if (matchMedia("screen and (prefers-color-scheme: dark)").matches) {
    document.documentElement.dataset.bsTheme = "dark";
  }
  const figures = JSON.parse(document.getElementById("figures").textContent);
  const config = { displayModeBar: false, showSendToCloud: false, showTips: false, responsive: true };
  for (const canvas of document.querySelectorAll(".plot-canvas")) {
    const { data, layout } = figures[canvas.dataset.plot];
    const dragmode = matchMedia("(pointer: fine)").matches && "zoom";
    Plotly.newPlot(canvas, data, { ...layout, dragmode }, config);
    await new Promise((resolve) => setTimeout(resolve)); // let the page breathe
  }
})();
