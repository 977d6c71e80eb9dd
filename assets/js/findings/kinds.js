/* The panel of spectra or of samples. Its plots follow the selection, and a drag chooses a range. */

import { el, find, findAll, on, setText } from "../dom.js";
import * as linking from "../plots/linking.js";
import * as plots from "../plots/plots.js";
import * as selection from "../review/selection.js";
import * as api from "../shell/api.js";
import * as link from "../shell/link.js";
import { noteLine } from "./parts.js";
import * as steps from "./steps.js";

const SETTLE_MS = 120; // a held key moves through the short list faster than a plot is drawn
const touch = matchMedia("(pointer: coarse)"); // there a drag scrolls, and a range is typed

function keyItem({ label, colour, symbol }) {
  const mark = el(`span.mark.mark-${symbol}`);
  mark.style.setProperty("--mark", colour);
  return el("li", {}, mark, label);
}

/** Gives the function that shows it anew, once the findings are in. */
export function start(root, signal, list) {
  const panel = find("#kind", root);
  const measured = root.querySelector("#plot-spectra");
  const isLeft = link.watchForRebuild(); // the next file may be of another kind
  let [turn, timer, known, isDue] = [0, null, null, false];

  /** Steps that cannot be fitted are refused here, where they can be mended, and the page stays. */
  async function applySteps(preprocess) {
    const isLeaving = link.watchForRebuild();
    panel.ariaBusy = "true";
    const query = String(new URLSearchParams({ ...link.shared(), preprocess }));
    const suits = await api.attempt("kind/try", { query }, "The steps were not changed. ");
    if (suits && !isLeaving()) link.update({ preprocess });
    else panel.ariaBusy = null;
    return suits;
  }

  function draw({ figures, marks }) {
    for (const frame of findAll("[data-frame]", panel)) {
      const [title, figure] = figures[frame.dataset.frame] ?? [];
      frame.hidden = !figure;
      if (!figure) continue;
      const plot = find(".plot-canvas", frame);
      const canDrag = plot === measured && !known.steps.fixed && !touch.matches;
      setText(find("h3", frame), title + (canDrag ? ": drag to keep a range" : ""));
      plot.ariaLabel = title;
      const layout = canDrag ? { ...figure.layout, dragmode: "zoom" } : figure.layout;
      plots.show(plot, { data: [...figure.data, ...(marks[frame.dataset.frame] ?? [])], layout });
    }
  }

  async function load(whole = true) {
    if (isLeft()) return;
    const own = ++turn;
    isDue ||= whole;
    panel.ariaBusy = "true";
    const found = await api.attempt("kind", { selection: selection.encoded, whole: isDue });
    if (own !== turn || signal.aborted) return;
    panel.ariaBusy = null;
    if (!found) return;
    if (isDue) {
      steps.show(find("#steps", panel), found.steps, applySteps);
      find("#kind-key", panel).replaceChildren(...found.key.map(keyItem));
      find("#kind-notes", panel).replaceChildren(...found.notes.map(noteLine));
    }
    known = isDue ? found : { ...known, marks: found.marks, figures: { ...known.figures, ...found.figures } };
    isDue = false;
    draw(known);
  }

  async function dragged(change) {
    if (!("xaxis.range[0]" in change)) return;
    const [low, high] = [...measured.layout.xaxis.range].sort((a, b) => a - b);
    const digits = Math.max(0, 2 - Math.round(Math.log10(high - low)));
    plots.redraw(measured);
    await applySteps(steps.withRange(known.steps, [low, high].map((end) => Number(end.toFixed(digits)))));
  }

  on(panel, "firviz:drawn", "#plot-spectra", (_, { detail }) => detail.isNew && measured.on("plotly_relayout", dragged));
  linking.start(panel, signal);
  selection.onChange((origin) => {
    if (!turn) return;
    if (origin === "plot" && list.holding(selection.only())) list.moveTo(list.holding(selection.only()).id, { focus: false });
    clearTimeout(timer);
    panel.ariaBusy = "true";
    timer = setTimeout(() => signal.aborted || load(false), SETTLE_MS);
  }, signal);
  return () => load();
}
