/* A small chart of one column: the selection against all rows. Dragging across it selects. */

import { el, findAll } from "../dom.js";
import { counted, percent, whole } from "../wording.js";

const AXIS_LETTERS = 45;
const STEPS = { ArrowLeft: -1, ArrowUp: -1, ArrowRight: 1, ArrowDown: 1 };

const share = (count, total) => (count && count / total < 0.005 ? "<1%" : percent(count / total));

function binButton({ column, ticks, totals, bins }, bin, index) {
  // A histogram shows two shapes, each in its own lane; a category shows shares.
  const peak = (key, total) => (ticks ? Math.max(...bins.map((each) => each[key])) : total) || 1;
  const words = `${bin.name}: ${totals[0] ? `${whole(bin.selected)} of ` : ""}${counted(bin.all, "row")}`;
  const figures = [totals[0] > 0 && el("b", {}, bin.selected > 0 && share(bin.selected, totals[0])), el("span", {}, share(bin.all, totals[1]))];
  const button = el(
    "button",
    { type: "button", title: words, "aria-label": words, tabindex: index ? -1 : 0, "data-bin": index, "data-key": `${bin.id} ${column}` },
    !ticks && el("span.level", {}, bin.name),
    el("span.bars", {}, bin.all > 0 && el("i.all"), bin.selected > 0 && el("i.selected")),
    ticks ? [] : figures,
  );
  button.style.setProperty("--all", bin.all / peak("all", totals[1]));
  button.style.setProperty("--selected", bin.selected / peak("selected", totals[0]));
  return button;
}

const digitsOf = (text) => text.replace(/\D/g, "").replace(/^0+|0+$/g, "").length;

/** The roundest that fit, at even steps. Each stands under its bin, or where two bins meet.
 * An end bin that holds values from further out says so, in place of the ticks near it. */
export function labelsOf({ ticks, bins, overflows: [below, above] }) {
  const fitting = Math.min(6, Math.floor(AXIS_LETTERS / (Math.max(...ticks.map(({ length }) => length)) + 2)));
  const least = Math.ceil(ticks.length / Math.max(fitting, 1));
  const choices = (least > 1 ? [least, least + 1, least + 2] : [1]).flatMap((step) =>
    Array.from({ length: step }, (_, first) => [...ticks.keys()].filter((index) => index % step === first)),
  );
  const cost = (places) => (places.reduce((sum, index) => sum + digitsOf(ticks[index]), 0) + 1) / places.length;
  const [chosen] = choices.filter((places) => places.length >= Math.min(3, choices[0].length)).sort((a, b) => cost(a) - cost(b));
  const [first, last] = [below ? bins[0].name : "", above ? bins.at(-1).name : ""];
  const isClear = ({ text, along }) =>
    (!first || along * AXIS_LETTERS > first.length + text.length / 2) && (!last || (1 - along) * AXIS_LETTERS > last.length + text.length / 2);
  const inner = chosen.map((index) => ({ text: ticks[index], along: (index + (ticks.length < bins.length ? 1 : 0.5)) / bins.length }));
  return [{ text: first, along: 0 }, ...inner.filter(isClear), { text: last, along: 1 }].filter(({ text }) => text);
}

function axisOf(chart) {
  const labels = labelsOf(chart).map(({ text, along }) => {
    const label = el(along % 1 ? "small" : "small.end", {}, text);
    label.style.setProperty("--along", along);
    return label;
  });
  return el("div.histogram-ticks", {}, labels);
}

/** The range of values from one bin to another. */
function spanOf({ ticks, bins }, first, last) {
  if (first === last) return bins[first].name;
  const [low, high] = [ticks[first - (bins.length - ticks.length)], ticks[last]];
  if (low && high) return `${low} to ${high}`;
  return low ? `${low} or more` : high ? `under ${high}` : "all";
}

/** `choose(column, bins, adding)` is called with the ids of the bins that were picked. */
export function distribution(chart, choose) {
  const { column, ticks, bins, scale, more } = chart;
  const buttons = bins.map((bin, index) => binButton(chart, bin, index));
  const body = el(ticks ? "div.histogram" : "div.levels", { role: "group", "aria-label": column }, buttons);
  body.classList.toggle("two-lanes", chart.totals[0] > 0);
  const usual = more ? `${bins.length} of ${counted(bins.length + more, "level")}` : scale;
  const remark = el("small", {}, usual);
  let [from, to] = [null, null];

  const between = () => bins.slice(Math.min(from, to), Math.max(from, to) + 1);
  function placeOf({ clientX, clientY }) {
    const { left, top, width, height } = body.getBoundingClientRect();
    const along = ticks ? (clientX - left) / width : (clientY - top) / height;
    return Math.max(0, Math.min(bins.length - 1, Math.floor(along * bins.length)));
  }
  function mark() {
    const picked = from === null ? [] : between();
    findAll("[data-bin]", body).forEach((button, index) => button.classList.toggle("picked", picked.includes(bins[index])));
  }
  function readOut(here) {
    const [first, last] = [Math.min(from ?? here, here), Math.max(from ?? here, here)];
    const count = bins.slice(first, last + 1).reduce((sum, { all }) => sum + all, 0);
    remark.textContent = `${spanOf(chart, first, last)}: ${counted(count, "row")}`;
  }
  function finish(event, isChosen) {
    if (from !== null && isChosen) choose(column, between().map(({ id }) => id), event.shiftKey || event.ctrlKey || event.metaKey);
    from = null;
    mark();
  }

  body.addEventListener("pointerdown", (event) => {
    if (event.button) return;
    body.setPointerCapture(event.pointerId);
    from = to = placeOf(event);
    mark();
  });
  body.addEventListener("pointermove", (event) => {
    if (ticks) readOut(placeOf(event));
    if (from === null) return;
    to = placeOf(event);
    mark();
  });
  body.addEventListener("pointerleave", () => (remark.textContent = usual));
  body.addEventListener("pointerup", (event) => finish(event, true));
  body.addEventListener("pointercancel", (event) => finish(event, false));
  body.addEventListener("keydown", (event) => {
    const index = buttons.indexOf(event.target);
    if (event.key in STEPS) buttons[index + STEPS[event.key]]?.focus();
    else if (event.key === "Enter" || event.key === " ") {
      from = to = index;
      finish(event, true);
    } else return;
    event.preventDefault();
  });

  const head = el("div.distribution-head", {}, el("h3", { title: column }, column), remark);
  return el("div.distribution", { "data-column": column }, head, body, ticks && axisOf(chart));
}
