/* The timeline. A drag zooms to a stretch and selects its rows; the link keeps which, or which episode. */

import { el, find, on } from "../dom.js";
import * as plots from "../plots/plots.js";
import * as selection from "../review/selection.js";
import * as api from "../shell/api.js";
import * as link from "../shell/link.js";
import * as episodes from "./episodes.js";
import { noteLine, onward } from "./parts.js";

const WHOLE = { stretch: null, episode: null };
const SETTLE_MS = 120; // a held key moves through the short list faster than a plot is drawn
const touch = matchMedia("(pointer: coarse)");
let zoomed = ""; // what the link zoomed to when its rows were last selected

const zoom = () => (link.get("stretch") || link.get("episode") ? ["data", "stretch", "episode"].map(link.get).join() : "");

const action = (text, onclick, style = "btn-quiet") => el(`button.btn.${style}`, { type: "button", onclick }, text);

function stretchBar({ chosen, within }, allowDragging) {
  if (!chosen) {
    const words = "Drag over a stretch to zoom in and select its rows. The grey bands are normal.";
    return [el("span.muted", {}, words), touch.matches && action("Let me drag", allowDragging)];
  }
  const fitOnIt = () => link.update({ ...WHOLE, reference: chosen.reference }, { rebuild: true });
  return [
    el("span", {}, chosen.words),
    chosen.reference && action("Make it the reference", fitOnIt, "btn-primary"),
    action("Show all", () => link.update(WHOLE)),
    onward("See them in Compare", "compare", { within: within || null }),
  ];
}

/** Gives the function that shows it anew, once the findings are in. */
export function start(root, signal, list) {
  const panel = find("#timeline", root);
  const plot = root.querySelector("#plot-timeline");
  const isLeft = link.watchForRebuild(); // the next file may have no timeline
  let canDrag = !touch.matches; // on a touch screen a drag scrolls the page, until this is asked for
  let [turn, timer, words] = [0, null, null];

  function allowDragging({ target }) {
    canDrag = true;
    target.remove();
    plots.redraw(plot);
  }

  async function load() {
    if (isLeft()) return;
    const own = ++turn;
    panel.ariaBusy = "true";
    // Rows that were selected elsewhere stay so, until the zoom changes.
    const isZooming = zoom() !== zoomed;
    const found = await api.attempt("timeline", { selection: isZooming ? "" : selection.encoded });
    if (own !== turn || signal.aborted) return;
    panel.ariaBusy = null;
    if (!found) return;
    if (isZooming) selection.select(found.selection, { origin: "timeline" });
    zoomed = zoom();
    plots.show(plot, found.figure);
    if (found.within) find("[data-setting=within] select", panel).value = found.within;
    episodes.show(find("#episodes", root), found);
    if (words === JSON.stringify([found.chosen, found.notes, link.query()])) return;
    words = JSON.stringify([found.chosen, found.notes, link.query()]);
    find("#stretch", root).replaceChildren(...stretchBar(found, allowDragging).filter(Boolean));
    find("#time-notes", root).replaceChildren(...found.notes.map(noteLine));
  }

  async function dragged(change) {
    if (!("xaxis.range[0]" in change)) return;
    const stretch = await api.attempt("stretch", { x: plot.layout.xaxis.range });
    if (stretch && stretch !== link.get("stretch")) link.update({ stretch });
    else plots.redraw(plot);
  }

  function clicked({ points }) {
    const suspect = points.find(({ customdata, data }) => data.mode === "markers" && list.holding(customdata));
    selection.select([(suspect ?? points[0]).customdata]);
    if (suspect) list.moveTo(list.holding(suspect.customdata).id);
  }

  on(panel, "firviz:drawing", ".plot-canvas", (_, { detail: layout }) => (layout.dragmode = canDrag && "zoom"));
  on(panel, "firviz:drawn", ".plot-canvas", (_, { detail }) => {
    if (!detail.isNew) return;
    plot.on("plotly_relayout", dragged);
    plot.on("plotly_click", clicked);
    plot.on("plotly_doubleclick", () => zoomed && link.update(WHOLE));
  });
  // Without its zoom the link is about the whole record, yet a selection from Compare is kept.
  if (!zoom()) zoomed = "";
  // An episode brings its own level, so it must go before another level can be chosen.
  on(panel, "input", "[data-setting=within] select", () => link.update({ episode: null }, { quiet: true }));
  const leave = ({ key, target }) => key === "Escape" && zoomed && !target.closest("form, input, #settings") && link.update(WHOLE);
  document.addEventListener("keydown", leave, { signal, capture: true });
  selection.onChange((origin) => {
    if (origin === "timeline" || !turn) return;
    clearTimeout(timer);
    panel.ariaBusy = "true";
    timer = setTimeout(() => signal.aborted || load(), SETTLE_MS);
  }, signal);
  return load;
}
