/* The one data set that is chosen, by a click on a point or by the three lists. */

import { find, findAll, on, setText } from "../dom.js";
import * as plots from "../plots/plots.js";
import * as api from "../shell/api.js";
import * as link from "../shell/link.js";
import * as toasts from "../shell/toasts.js";

/** In place, so that an open list stays open while results come in. */
function fill(select, { options, value }) {
  select.length = options.length;
  options.forEach(([key, label], i) => {
    select.options[i].value = key;
    setText(select.options[i], label);
  });
  if (select.value !== value) select.value = value;
}

/** Gives the function that shows the server's word on the chosen data set. */
export function start(lab, signal) {
  const panel = find(".lab-chosen", lab);
  const pictures = find(".lab-pictures", panel);
  let pictured = null; // the key of the data set in the pictures
  let fetching = null;
  let clicked = false;

  async function showPictures() {
    pictures.ariaBusy = "true";
    fetching?.abort();
    fetching = new AbortController();
    try {
      const onOutage = (error) => toasts.error(error.message);
      const found = await api.call("lab/selections", {}, { signal: fetching.signal, onOutage });
      findAll("figure", pictures).forEach((figure, i) => {
        const caption = find("figcaption span", figure);
        setText(caption, found[i].summary);
        caption.classList.toggle("lab-failed", found[i].failed);
        plots.show(find(".plot-canvas", figure), found[i].figure);
      });
    } catch (error) {
      if (error.name === "AbortError") return;
      pictured = null;
      toasts.error(error.message, { "Try again": showPictures });
    }
    pictures.ariaBusy = null;
  }

  signal.addEventListener("abort", () => fetching?.abort());
  on(lab, "change", "[data-pick]", ({ dataset, value }) => link.update({ [dataset.pick]: value }, { replace: true }));
  on(lab, "firviz:drawn", ".lab-curves .plot-canvas", (plot, { detail }) => {
    if (!detail.isNew) return;
    plot.on("plotly_hover", () => plot.classList.add("on-point"));
    plot.on("plotly_unhover", () => plot.classList.remove("on-point"));
    plot.on("plotly_click", ({ points }) => {
      const [at, of, trial] = points[0].customdata;
      clicked = true;
      link.update({ at, of, trial }, { replace: true });
    });
  });

  return ({ selects, links, quantity, about, key }) => {
    for (const select of findAll("[data-pick]", panel)) fill(select, selects[select.dataset.pick]);
    for (const anchor of findAll("[data-open]", panel)) anchor.setAttribute("href", links[anchor.dataset.open]);
    setText(find(".setting-label", panel), quantity);
    setText(find("[data-lab=about]", lab), about);
    if (key !== pictured) showPictures();
    pictured = key;
    if (clicked) {
      clicked = false;
      panel.scrollIntoView({ block: "nearest" });
      find("[data-open]", panel).focus(/** @type {FocusOptions} */ ({ focusVisible: true }));
    }
  };
}
