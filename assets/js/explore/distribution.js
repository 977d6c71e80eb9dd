/* A small chart of one column: the selection against all rows. Dragging across it selects. */

import { el, findAll } from "../dom.js";
import { counted, percent, whole } from "../wording.js";

const STEPS = { ArrowLeft: -1, ArrowUp: -1, ArrowRight: 1, ArrowDown: 1 };

const share = (count, total) => (count && count / total < 0.005 ? "<1%" : percent(count / total));

function binButton({ column, ends, totals, bins }, bin, index) {
  // A histogram shows two shapes, each to its own height; a category shows shares.
  const peak = (key, total) => (ends ? Math.max(...bins.map((each) => each[key])) : total) || 1;
  const words = `${bin.name}: ${totals[0] ? `${whole(bin.selected)} of ` : ""}${counted(bin.all, "row")}`;
  const figures = [totals[0] > 0 && el("b", {}, bin.selected > 0 && share(bin.selected, totals[0])), el("span", {}, share(bin.all, totals[1]))];
  const button = el(
    "button",
    { type: "button", title: words, "aria-label": words, tabindex: index ? -1 : 0, "data-bin": index, "data-key": `${bin.id} ${column}` },
    !ends && el("span.level", {}, bin.name),
    el("span.bars", {}, bin.all > 0 && el("i.all"), bin.selected > 0 && el("i.selected")),
    ends ? [] : figures,
  );
  button.style.setProperty("--all", bin.all / peak("all", totals[1]));
  button.style.setProperty("--selected", bin.selected / peak("selected", totals[0]));
  return button;
}

/** `choose(column, bins, adding)` is called with the ids of the bins that were picked. */
export function distribution(chart, choose) {
  const { column, ends, bins, scale, more } = chart;
  const buttons = bins.map((bin, index) => binButton(chart, bin, index));
  const body = el(ends ? "div.histogram" : "div.levels", { role: "group", "aria-label": column }, buttons);
  const remark = el("small", {}, more ? `${bins.length} of ${counted(bins.length + more, "level")}` : scale);
  let [from, to] = [null, null];

  const between = () => bins.slice(Math.min(from, to), Math.max(from, to) + 1);
  function placeOf({ clientX, clientY }) {
    const { left, top, width, height } = body.getBoundingClientRect();
    const along = ends ? (clientX - left) / width : (clientY - top) / height;
    return Math.max(0, Math.min(bins.length - 1, Math.floor(along * bins.length)));
  }
  function mark() {
    const picked = from === null ? [] : between();
    findAll("[data-bin]", body).forEach((button, index) => button.classList.toggle("picked", picked.includes(bins[index])));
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
    if (from === null) return;
    to = placeOf(event);
    mark();
  });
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
  const axis = ends && el("div.histogram-ends", {}, ends.map((text) => el("small", {}, text)));
  return el("div.distribution", { "data-column": column }, head, body, axis);
}
