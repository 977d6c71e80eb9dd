/* The large plot and its controls. The view is in the link; this draws it without waiting for the router. */

import * as dash from "../adapter/dash.js";
import { afterPaint, el, find, on, onActions, press } from "../dom.js";
import * as pictures from "../plots/pictures.js";
import * as plots from "../plots/plots.js";
import * as selection from "../review/selection.js";
import * as api from "../shell/api.js";
import * as link from "../shell/link.js";
import * as status from "../shell/status.js";
import * as toasts from "../shell/toasts.js";
import { keyOf } from "./key.js";

const SETTLE_MS = 200;
const MOST_LABELLED = 12; // selected rows
const FOLLOWED = ["x", "y", "pca"]; // the keys that other panels show too
let change = null; // of the page on show

/** Each is a component's number from 1, or "column:NAME". */
export function setAxes(axes) {
  change({ ...axes, ...Object.fromEntries(Object.keys(axes).map((side) => [`${side}log`, null])), window: null });
}

/** A plot's ranges, to a ten-thousandth of their lengths. */
const windowOf = ({ xaxis, yaxis }) =>
  [xaxis.range, yaxis.range].flatMap(([low, high]) => {
    const digits = 5 + Math.ceil(Math.log10(Math.max(Math.abs(low), Math.abs(high)) / (high - low)));
    return [low, high].map((end) => Number(end.toPrecision(Math.min(Math.max(digits, 1), 17))));
  });

function startSearch(place, bringIntoView) {
  const box = el("input.form-control.form-control-sm", { type: "search", placeholder: "Find a row…", "aria-label": "Find a row" });
  place.replaceChildren(box);
  let timer = null;
  async function search() {
    clearTimeout(timer);
    const text = box.value.trim();
    box.ariaInvalid = null;
    if (!text) return selection.clear();
    const answer = api.attempt("explore/find", { text });
    await selection.selectAnswer(answer.then((found) => found?.selection), { origin: "search" });
    if (text !== box.value.trim()) return null;
    box.ariaInvalid = selection.count ? null : "true";
    if (selection.count) bringIntoView();
    return answer;
  }
  box.addEventListener("input", () => {
    clearTimeout(timer);
    timer = setTimeout(search, 2 * SETTLE_MS);
  });
  box.addEventListener("keydown", async ({ key }) => {
    if (key !== "Enter") return;
    const { words, offer, rows } = (await search()) ?? {};
    const take = () => {
      link.update(offer, { rebuild: true });
      selection.select(rows);
    };
    if (offer) toasts.show("message", "info", words, { "Show it": take, Close() {} });
    else if (words) toasts.say(words);
  });
  return box;
}

export function start(root, signal) {
  const panel = root.querySelector(".explore-plot");
  const plot = panel.querySelector("#plot-explore");
  const isLeft = link.watchForRebuild();
  const asked = () => ({
    width: plot.clientWidth,
    height: plot.clientHeight,
    selection: selection.count <= MOST_LABELLED ? selection.encoded : "",
  });
  const viewNow = () => JSON.stringify([link.query(), asked()]);
  let [turn, timer, loaded] = [0, null, null];
  let isOwed = false; // whether the other panels have yet to hear of a change
  let hasMoved = false; // whether plotly's ranges are no longer the figure's
  let file = ""; // the end of a saved figure's name

  function interrupt() {
    clearTimeout(timer);
    turn += 1;
  }

  async function load() {
    interrupt();
    if (isLeft() || signal.aborted) return;
    const own = turn;
    [loaded, panel.ariaBusy] = [viewNow(), "true"];
    const found = await api.attempt("explore", asked());
    if (own !== turn || signal.aborted) return;
    panel.ariaBusy = null;
    if (!found) return void (plot.ariaBusy = null);
    const [title, remarks] = found.title;
    plot.ariaLabel = title;
    plots.show(plot, found.figure, { again: hasMoved });
    hasMoved = false;
    find("#explore-title", root).replaceChildren(title, " ", el("small", {}, remarks));
    showKey(found);
    press(panel, "pca", found.classical ? "classical" : "robust");
    find("[data-pca=classical]", panel).disabled = !found.comparable;
    find("[data-pca]", panel).parentElement.hidden = !found.has_component;
    press(panel, "far", link.get("window") ? "" : String(Number(found.far)));
    file = found.file;
    // The link keeps no choice that the page no longer shows, or it would come back unasked.
    const isFiltered = found.key.some(({ kept }) => kept);
    const stale = [!found.has_component && "pca", !isFiltered && "levels"].filter((key) => key && link.get(key));
    if (stale.length) {
      link.update(Object.fromEntries(stale.map((key) => [key, null])), { quiet: true });
      loaded = viewNow();
    }
    deselectHidden();
    if (!plot.ariaBusy) tellOthers();
  }

  /** Drop and the other decisions must not act on rows that the legend hides. */
  async function deselectHidden() {
    const [before, levels] = [selection.encoded, link.get("levels")];
    if (!before || !levels) return;
    const rows = await api.attempt("explore/unhidden", { selection: before });
    const isCurrent = !signal.aborted && before === selection.encoded && levels === link.get("levels");
    if (isCurrent && rows !== undefined && rows !== before) selection.select(rows, { origin: "legend" });
  }

  function loadSoon() {
    interrupt();
    panel.ariaBusy = "true";
    timer = setTimeout(load, SETTLE_MS);
  }

  /** Once the plot is drawn, or the other panels' work would hold it up. */
  function tellOthers() {
    if (isOwed) afterPaint(() => signal.aborted || link.refresh());
    isOwed = false;
  }

  change = (keys) => {
    link.update(keys, { quiet: true, replace: false });
    isOwed ||= FOLLOWED.some((key) => key in keys);
    load();
  };
  const showKey = keyOf(find("#explore-key", panel), { change, setAxes });
  const loadIfChanged = () => loaded && loaded !== viewNow() && load();
  status.onReady(load, signal);
  status.onCurrent(loadIfChanged, signal);

  const box = startSearch(find("#explore-search", panel), () => {
    if (link.get("window") || link.get("levels")) change({ window: null, levels: null });
  });
  selection.onChange((origin) => {
    if (origin !== "search" && document.activeElement !== box) [box.value, box.ariaInvalid] = ["", null];
    if (origin !== "search" && origin !== "legend") deselectHidden();
    loadIfChanged();
  }, signal);
  const sizes = new ResizeObserver(() => loaded && loaded !== viewNow() && loadSoon());
  sizes.observe(plot);
  signal.addEventListener("abort", () => sizes.disconnect());

  function moved(update) {
    if (!("xaxis.range[0]" in update || "yaxis.range[0]" in update)) return;
    hasMoved = true;
    link.update({ window: windowOf(plot.layout).join() }, { quiet: true, replace: link.get("window") !== null });
    loadSoon();
  }

  on(panel, "firviz:drawn", "#plot-explore", (_, { detail }) => {
    tellOthers();
    if (!detail.isNew) return;
    dash.send("plots-drawn", true, signal);
    plot.on("plotly_relayouting", () => plot.layout.dragmode === "zoom" || interrupt());
    plot.on("plotly_relayout", moved);
    plot.on("plotly_doubleclick", () => link.get("window") && change({ window: null }));
  });
  // The wheel scrolls the page, unless Ctrl is down, as in a pinch, or the plot is being panned.
  const gate = (event) => event.ctrlKey || event.metaKey || plot.layout?.dragmode === "pan" || event.stopPropagation();
  plot.addEventListener("wheel", gate, { capture: true, passive: true });

  // Another level has other axes and other colours.
  on(root, "input", "[data-setting=within] select", () => link.update({ window: null, levels: null }, { quiet: true }));

  onActions(root, {
    pca: ({ dataset }) => change({ pca: dataset.pca === "classical" ? "classical" : null, far: Number(link.get("far")) || null, window: null }),
    far: ({ dataset }) => change({ far: dataset.far, window: null }),
    async figure(button, { detail: clicks }) {
      if (clicks > 1 || !plot.layout || button.ariaBusy) return;
      button.ariaBusy = "true";
      const figure = await api.attempt("explore/figure", asked());
      const name = `${find("#data-title").textContent.replace(/(\.\w{2,7})+$/, "")}-${file}`;
      const slow = setTimeout(() => toasts.show("figure", "info", "Drawing the figure…"), 300);
      if (figure) await pictures.save(figure, name, button.dataset.format).catch((error) => toasts.error(error.message));
      clearTimeout(slow);
      toasts.close("figure");
      button.ariaBusy = null;
    },
  });
}
