/* The correlations as a triangle. Each name stands on the diagonal, for its row and for its column. */

import { el, find, findAll, on, setText } from "../dom.js";

const MOST_LISTED = 3;
const MOST_WITH_FIGURES = 12;
const STEPS = { ArrowLeft: [0, -1], ArrowRight: [0, 1], ArrowUp: [-1, 0], ArrowDown: [1, 0] };

const spell = (value) => value.toFixed(2).replace("-0.00", "0.00").replace("-", "−");

function pairWords({ names, robust, classical }, i, j) {
  return `${names[j]} and ${names[i]}: ${spell(robust[i][j])}${classical ? `, classical ${spell(classical[i][j])}` : ""}`;
}

const pairData = ({ names }, i, j) => ({ type: "button", "data-x": names[j], "data-y": names[i] });

function cell(found, i, j) {
  const value = found.robust[i][j];
  const attributes = { ...pairData(found, i, j), "data-at": `${i} ${j}`, "aria-label": pairWords(found, i, j), tabindex: i > 1 ? -1 : 0 };
  const button = el("button.pair", attributes, found.names.length <= MOST_WITH_FIGURES && spell(value));
  button.classList.toggle("negative", value < 0);
  button.classList.toggle("differs", found.differs[i][j]);
  button.style.setProperty("--strength", `${Math.round(100 * Math.abs(value))}%`);
  return button;
}

function differing(found) {
  const { names, robust, classical, differs } = found;
  const gap = ([i, j]) => Math.abs(robust[i][j] - classical[i][j]);
  const pairs = names.flatMap((_, i) => names.slice(0, i).map((__, j) => [i, j])).filter(([i, j]) => differs[i][j]);
  if (!pairs.length) return el("p.muted", {}, "Classical correlations say much the same.");
  const items = pairs
    .sort((one, other) => gap(other) - gap(one))
    .slice(0, MOST_LISTED)
    .map(([i, j]) => {
      const figures = `: ${spell(robust[i][j])}, but ${spell(classical[i][j])} with the outliers`;
      return el("li", {}, el("button.column-name", pairData(found, i, j), `${names[j]} and ${names[i]}`), figures);
    });
  const count = pairs.length === 1 ? "1 pair" : `${pairs.length} pairs`;
  const most = pairs.length > MOST_LISTED ? ", most of all:" : ":";
  return el("div.differing", {}, el("p", {}, el("span.pair.differs"), `The classical correlation differs in ${count}${most}`), el("ul", {}, items));
}

export function parts(found) {
  const { names, classical, note } = found;
  if (names.length < 2) return [el("p.muted", {}, "One column is fitted, so there is no pair.")];
  const rows = names.map((name, i) =>
    el("div", {}, names.slice(0, i).map((_, j) => cell(found, i, j)), el("span", { "data-name": i, title: name }, name)),
  );
  const triangle = el("div.triangle", { role: "group", "aria-label": "Robust correlations" }, rows);
  triangle.style.setProperty("--columns", names.length);
  const key = el("div.triangle-key", {}, "−1", el("span"), "+1", el("output", { "aria-hidden": "true" }, note));
  return [el("div.triangle-frame", {}, triangle), key, classical && differing(found)].filter(Boolean);
}

/** `plot(x, y)` is called with the names of a pair. */
export function start(root, plot) {
  function point(button) {
    const [output, at] = [find("output", root), button?.dataset.at.split(" ") ?? []];
    const note = (output.dataset.note ??= output.textContent);
    setText(output, button?.ariaLabel ?? note);
    for (const name of findAll("[data-name]", root)) name.classList.toggle("pointed", at.includes(name.dataset.name));
  }
  for (const type of ["pointerover", "focusin"]) on(root, type, "[data-at]", point);
  for (const type of ["pointerout", "focusout"]) on(root, type, "[data-at]", () => point(null));
  on(root, "click", "[data-x]", ({ dataset: { x, y } }, { detail: clicks }) => clicks > 1 || plot(x, y));
  on(root, "keydown", "[data-at]", ({ dataset }, event) => {
    if (!(event.key in STEPS)) return;
    event.preventDefault();
    const at = dataset.at.split(" ").map((place, axis) => Number(place) + STEPS[event.key][axis]);
    find(`[data-at="${at.join(" ")}"]`, root)?.focus();
  });
}
