/* The one data set that is chosen, by a click on a point or by the three lists. */
(() => {
  const firviz = (window.firviz ??= {});
  const lab = (firviz.lab ??= {});
  let fetching = null;
  let clicked = false;

  /** In place, so that an open list stays open while results come in. */
  function fill(select, { options, value }) {
    select.length = options.length;
    options.forEach(([key, label], i) => {
      select.options[i].value = key;
      lab.write(select.options[i], label);
    });
    if (select.value !== value) select.value = value;
  }

  async function showPictures(pictures, key) {
    if (pictures.key === key) return;
    pictures.key = key;
    pictures.ariaBusy = "true";
    fetching?.abort();
    fetching = new AbortController();
    try {
      const found = await firviz.api.call("lab/selections", {}, { signal: fetching.signal });
      pictures.querySelectorAll("figure").forEach((figure, i) => {
        const caption = figure.querySelector("figcaption span");
        lab.write(caption, found[i].summary);
        caption.classList.toggle("lab-failed", found[i].failed);
        lab.draw(figure.querySelector(".plot-canvas"), found[i].figure);
      });
    } catch (error) {
      if (error.name === "AbortError") return;
      firviz.toasts.error(error.message);
    }
    pictures.ariaBusy = null;
  }

  lab.showChosen = (root, chosen) => {
    const panel = root.querySelector(".lab-chosen");
    for (const select of panel.querySelectorAll("[data-pick]")) {
      fill(select, chosen.selects[select.dataset.pick]);
    }
    for (const link of panel.querySelectorAll("[data-open]")) {
      link.href = chosen.links[link.dataset.open];
    }
    lab.write(panel.querySelector(".setting-label"), chosen.quantity);
    lab.write(lab.part(root, "about"), chosen.about);
    showPictures(panel.querySelector(".lab-pictures"), chosen.key);
    if (clicked) {
      clicked = false;
      panel.scrollIntoView({ block: "nearest" });
      panel.querySelector("[data-open]").focus({ focusVisible: true });
    }
  };

  document.addEventListener("change", ({ target }) => {
    if (!target.matches(".lab [data-pick]")) return;
    firviz.url.update({ [target.dataset.pick]: target.value }, { replace: true });
  });

  document.addEventListener("firviz:drawn", ({ target: canvas }) => {
    if (!canvas.closest(".lab-curves") || canvas.isClickable) return;
    canvas.isClickable = true;
    canvas.on("plotly_hover", () => canvas.classList.add("lab-on-point"));
    canvas.on("plotly_unhover", () => canvas.classList.remove("lab-on-point"));
    canvas.on("plotly_click", ({ points }) => {
      const [at, by, run] = points[0].customdata;
      clicked = true;
      firviz.url.update({ at, by, run }, { replace: true });
    });
  });
})();
