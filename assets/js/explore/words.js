/* The panel beside the plot: the components in words, and the selection described. */

import { el, find, findAll, on, onActions, press } from "../dom.js";
import * as downloads from "../review/downloads.js";
import * as selection from "../review/selection.js";
import * as api from "../shell/api.js";
import * as link from "../shell/link.js";
import * as status from "../shell/status.js";
import { percent } from "../wording.js";
import * as correlations from "./correlations.js";
import { distribution } from "./distribution.js";
import { setAxes } from "./plot.js";

/** A single component is drawn against the rows' numbers. */
const axesOf = (count) => ({ x: link.get("x") ?? (count > 1 ? "1" : "row"), y: link.get("y") ?? (count > 1 ? "2" : "1") });

/** Asks a route, and shows only the latest answer. */
function latest(name, show, signal) {
  let asking = null;
  signal.addEventListener("abort", () => asking?.abort());
  return async (body) => {
    asking?.abort();
    const own = (asking = new AbortController());
    const answer = await api.call(name, body, { signal: own.signal }).catch((error) => ({ error }));
    if (!own.signal.aborted) show(answer);
  };
}

const failure = (error) => el("p.muted", {}, error.message);

function component({ name, share, sentences }, index, [largest]) {
  const number = String(index + 1);
  const part = (each) => {
    if (typeof each === "string") return each;
    if (each.rest) return more(each);
    const key = `column:${each.column}`;
    const onclick = (event) => {
      event.preventDefault();
      if (each.isNumber) setAxes({ x: number, y: key });
      else link.update({ colour: key, levels: null });
    };
    // A link, since a button would not wrap with its sentence.
    return el("a.named", { href: "#plot-explore", title: each.isNumber ? `Plot it against ${name}` : "Colour by it", onclick }, each.column);
  };
  const more = ({ words, rest }) => {
    const onclick = (event) => {
      event.preventDefault();
      const opened = el("span", {}, rest.map(part));
      event.target.parentElement.replaceWith(opened);
      find("a", opened).focus();
    };
    return el("span", {}, " ", el("a.named", { href: "#plot-explore", title: "Name them", onclick }, words.trim()));
  };
  const onAxis = (axis) =>
    el("button.btn.btn-quiet", { type: "button", "data-axis": axis, value: number, "aria-label": `${name} on the ${axis} axis` }, axis);
  const bar = el("span.share-bar");
  bar.style.setProperty("--share", share / largest.share);
  const [first, ...rest] = sentences;
  return el(
    "li",
    {},
    el("div.component-head", {}, el("h3", {}, name), el("span", {}, percent(share)), bar, onAxis("x"), onAxis("y")),
    el("p", {}, first.map(part)),
    rest.map((sentence) => el("p.muted", {}, sentence.map(part))),
  );
}

function startComponents(pane, signal) {
  const axes = () => axesOf(findAll("li", pane).length);
  function markAxes() {
    for (const button of findAll("[data-axis]", pane)) {
      button.ariaPressed = String(axes()[button.dataset.axis] === button.getAttribute("value"));
    }
  }
  const show = (found) => {
    pane.replaceChildren(found.error ? failure(found.error) : el("ol.components", {}, found.map(component)));
    markAxes();
  };
  const ask = latest("explore/components", show, signal);
  let asked = null;
  const follow = (isNewFit) => {
    if (isNewFit || link.get("pca") !== asked) ask({});
    asked = link.get("pca");
    markAxes();
  };
  status.onReady(() => follow(true), signal);
  status.onCurrent(() => follow(false), signal);
  on(pane, "click", "[data-axis]", ({ dataset: { axis }, value }) => {
    const [now, other] = [axes(), axis === "x" ? "y" : "x"];
    // Taking the other axis's component swaps the two.
    if (now[axis] !== value) setAxes({ [axis]: value, [other]: now[other] === value ? now[axis] : now[other] });
  });
}

/** `quote` is in the selection's bar, for a page so narrow that the description is out of sight. */
function startSelection(pane, quote, signal) {
  const [words, charts] = [find("#description", pane), find("#distributions", pane)];
  let columns = []; // on show

  function choose(column, bins, adding) {
    const rows = api.attempt("explore/rows-in-bins", { column, bins });
    selection.selectAnswer(rows, { how: adding ? "add" : "replace", origin: "distribution" });
  }

  function menu(offered) {
    const options = offered.filter((name) => !columns.includes(name)).map((name) => el("option", { value: name }, name));
    const onchange = ({ target }) => describe([target.value, ...columns]);
    const first = el("option", { value: "" }, "Show another column…");
    return options.length ? [el("select.form-select.form-select-sm", { "aria-label": "Show another column", onchange }, first, options)] : [];
  }

  function show({ error, sentences, gist = "", charts: drawn, offered }) {
    pane.ariaBusy = null;
    quote.textContent = gist;
    if (error) return words.replaceChildren(failure(error));
    const [first, ...rest] = sentences;
    const hint = el("p.muted", {}, "Drag in the plot, or across a distribution below, to have those rows described.");
    words.replaceChildren(...(first ? [el("p.lead-sentence", {}, first), ...rest.map((each) => el("p", {}, each))] : [hint]));
    find("#selection-uses", pane).hidden = !selection.count;
    for (const offer of findAll("[data-action=alone]", pane)) offer.hidden = selection.count < Number(pane.closest("[data-fewest]").getAttribute("data-fewest"));
    // The chart that is being worked by keyboard is built anew, so its bin is found again.
    const focused = document.activeElement.closest("[data-bin]")?.getAttribute("data-key");
    columns = drawn.map(({ column }) => column);
    const key = el("small.distribution-key", { hidden: !selection.count }, el("i.selected"), "The selection", el("i.all"), "All");
    charts.replaceChildren(key, ...drawn.map((chart) => distribution(chart, choose)), ...menu(offered));
    findAll("[data-bin]", charts).find(({ dataset }) => dataset.key === focused)?.focus();
  }

  const ask = latest("explore/describe", show, signal);
  function describe(kept) {
    if (pane.hidden || status.isStale()) return;
    pane.ariaBusy = "true";
    if (!kept) pane.scrollTop = 0;
    ask({ selection: selection.encoded, columns: kept });
  }
  status.onReady(() => describe(), signal);
  selection.onChange(() => (quote.textContent = ""), signal);
  return (origin) => describe(origin === "distribution" ? columns : undefined);
}

async function exploreAlone() {
  await selection.arriving;
  const only = await api.attempt("explore/alone", { selection: selection.encoded });
  if (!only) return;
  selection.clear();
  link.update({ only, window: null, levels: null }, { rebuild: true });
}

export function start(root, signal) {
  const panel = find(".words", root);
  const describe = startSelection(find("[data-pane=selection]", panel), find("#selection-gist", root), signal);
  let isFollowing = true; // whether the tabs follow the selection; not once Selection is opened by hand

  function open(tab, origin) {
    press(panel, "tab", tab);
    for (const pane of findAll("[data-pane]", panel)) pane.hidden = pane.dataset.pane !== tab;
    describe(origin);
  }
  on(panel, "click", "[data-tab]", ({ dataset: { tab } }) => {
    isFollowing = tab !== "selection";
    open(tab);
  });
  const follow = (origin) => open(selection.count || !isFollowing || origin === "distribution" ? "selection" : "components", origin);
  selection.onChange(follow, signal);
  follow();

  startComponents(find("[data-pane=components]", panel), signal);
  const matrix = find("#correlations", root);
  const showMatrix = (found) => matrix.replaceChildren(found.error ? failure(found.error) : correlations.view(found));
  const askMatrix = latest("explore/correlations", showMatrix, signal);
  status.onReady(() => askMatrix({}), signal);
  correlations.start(matrix, (x, y) => {
    setAxes({ x: `column:${x}`, y: `column:${y}` });
    find(".explore-head", root).scrollIntoView({ block: "nearest" });
  });
  downloads.start(root, signal, {});
  onActions(panel, { alone: (_, { detail: clicks }) => clicks > 1 || exploreAlone() });
}
