/* Beside the large plot: what is on its axes, its colours as a filter, its sizes, and what is drawn over the rows. */

import { el, find, findAll, on } from "../dom.js";

const MENUS = { x: "Across", y: "Up", colour: "Colour", size: "Size" };
const LAYERS = { arrows: "Columns' arrows", centres: "Categories' centres", ellipses: "Ellipses" };

function swatch({ symbol = "circle", colour = "var(--kind-regular)", pixels = null }) {
  const mark = el(`span.mark.mark-${symbol}`);
  mark.style.setProperty("--mark", colour);
  if (pixels) mark.style.scale = pixels / 10;
  return mark;
}

function menu(name, title) {
  const select = el("select.form-select.form-select-sm", { id: `explore-${name}`, name });
  const log = name.length === 1 && el("button.as-link", { type: "button", "data-key": `${name}log`, "aria-label": `Log scale ${title.toLowerCase()}` }, "Log");
  return el("div.explore-menu", {}, el("label", { for: select.id }, title), log, select);
}

function options([label, own]) {
  const each = own.map(([value, text]) => el("option", { value }, text));
  return label ? el("optgroup", { label }, each) : each;
}

/** Builds the controls, and gives the function that shows a view in them. */
export function keyOf(place, { change, setAxes }) {
  const menus = Object.entries(MENUS).map(([name, title]) => menu(name, title));
  const levels = el("ul.explore-levels", { "aria-label": "Colours: press one to see only its rows" });
  const all = el("button.as-link", { type: "button", hidden: true, onclick: () => change({ levels: null }) }, "Show all");
  const more = el("button.as-link.explore-more", { type: "button", hidden: true, onclick: turnPage });
  const sizes = el("ul.explore-sizes", { "aria-label": "Sizes" });
  const layers = Object.entries(LAYERS).map(([name, title]) =>
    el("label", {}, el("input.form-check-input", { type: "checkbox", name }), title),
  );
  const lines = el("div.explore-lines", {}, el("span", {}, "Robust"), el("span", {}, "Classical"));
  find("label", menus[2]).after(all);
  place.replaceChildren(menus[0], menus[1], menus[2], levels, more, menus[3], sizes, el("div.explore-layers", {}, layers, lines));
  const shown = new Map(); // a control → what it was last filled from

  /** Only if that has changed, so that an open menu stays open and a button keeps the focus. */
  function fill(element, from, build) {
    if (shown.get(element) === JSON.stringify(from)) return;
    shown.set(element, JSON.stringify(from));
    element.replaceChildren(...from.flatMap(build));
  }

  /** A list that is cut at a whole line, with no scrollbar on show, would seem complete. */
  const below = () => [...levels.children].filter((line) => line.offsetTop + line.offsetHeight / 2 > levels.scrollTop + levels.clientHeight).length;
  function countMore() {
    more.hidden = levels.scrollHeight <= levels.clientHeight + 1;
    more.textContent = below() ? `${below()} more ↓` : "Back to the top ↑";
  }
  function turnPage() {
    levels.scrollTop = below() ? levels.scrollTop + levels.clientHeight - 24 : 0;
  }
  levels.addEventListener("scroll", countMore, { passive: true });
  new ResizeObserver(() => requestAnimationFrame(countMore)).observe(levels);

  const kept = () => findAll("[aria-pressed=true]", levels).map(({ dataset }) => dataset.level);
  on(place, "change", "select", ({ name, value }) => {
    if (name.length > 1) return change({ [name]: value === "kind" ? null : value, ...(name === "colour" && { levels: null }) });
    const other = name === "x" ? "y" : "x";
    // Choosing what the other axis has swaps the two.
    const isSwap = find(`[name=${other}]`, place).value === value;
    return setAxes({ [name]: value, ...(isSwap && { [other]: shown.get(name) }) });
  });
  on(place, "change", "input", ({ name, checked }) => change({ [name]: checked ? null : 0 }));
  on(place, "click", "[data-key]", (button) => change({ [button.dataset.key]: button.ariaPressed === "true" ? null : 1, window: null }));
  on(place, "click", "[data-level]", (button) => {
    button.ariaPressed = String(button.ariaPressed !== "true");
    const next = kept();
    change({ levels: next.length < levels.children.length ? next.join() : null });
  });

  return (view) => {
    for (const [name, { groups, value, can_log: canLog }] of Object.entries(view.menus)) {
      const select = find(`[name=${name}]`, place);
      fill(select, groups, options);
      select.value = value;
      shown.set(name, value);
      const log = find(`[data-key=${name}log]`, place);
      if (log) Object.assign(log, { hidden: !canLog, ariaPressed: String(view.logs[Number(name === "y")]) });
    }
    fill(levels, view.key.map((each) => ({ ...each, kept: null })), (each) => {
      const parts = [swatch(each), el("span", {}, each.label), el("small", {}, each.count.toLocaleString("en"))];
      return el("li", {}, el("button", { type: "button", "data-level": each.level, title: each.label }, parts));
    });
    findAll("button", levels).forEach((button, index) => (button.ariaPressed = String(view.key[index].kept)));
    all.hidden = !levels.classList.toggle("filtered", kept().length > 0);
    fill(sizes, view.sizes, ([label, pixels]) => el("li", {}, swatch({ pixels }), label));
    for (const label of layers) {
      const box = find("input", label);
      [label.hidden, box.checked] = [!(box.name in view.layers), view.layers[box.name]];
    }
    lines.hidden = !view.layers.ellipses;
    requestAnimationFrame(countMore);
  };
}
