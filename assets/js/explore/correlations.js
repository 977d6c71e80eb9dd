/* The correlations as a triangle. Each name stands on the diagonal, for its row and for its column. */

import { el, find, findAll, on, setText } from "../dom.js";
import { counted, figure } from "../wording.js";

const MOST_LISTED = 5;
const MOST_WITH_FIGURES = 12;
const STEPS = { ArrowLeft: [0, -1], ArrowRight: [0, 1], ArrowUp: [-1, 0], ArrowDown: [1, 0] };

const spell = (value, marks) => figure(value.toFixed(2).replace("-0.00", "0.00").replace("-", "−"), marks);

function pairWords({ names, robust, classical, marks }, i, j) {
  return `${names[j]} and ${names[i]}: ${spell(robust[i][j], marks)}${classical ? `, classical ${spell(classical[i][j], marks)}` : ""}`;
}

const pairData = ({ names }, i, j) => ({ type: "button", "data-x": names[j], "data-y": names[i] });

function cell(found, i, j) {
  const value = found.robust[i][j];
  const attributes = { ...pairData(found, i, j), "data-at": `${i} ${j}`, "aria-label": pairWords(found, i, j), tabindex: i > 1 ? -1 : 0 };
  const button = el("button.pair", attributes, found.names.length <= MOST_WITH_FIGURES && spell(value, found.marks).replace(/0(?=[.,])/, ""));
  button.classList.toggle("negative", value < 0);
  button.classList.toggle("differs", found.differs[i][j]);
  button.style.setProperty("--strength", `${Math.round(100 * Math.abs(value))}%`);
  return button;
}

/** The first few of some pairs, by `size`, as a table under `title`, with the figures of each of `matrices`. */
function table(found, title, pairs, size, matrices) {
  const rows = pairs
    .sort((one, other) => size(...other) - size(...one))
    .slice(0, MOST_LISTED)
    .map(([i, j]) => {
      const name = el("button.named", pairData(found, i, j), `${found.names[j]} and ${found.names[i]}`);
      return el("tr", {}, el("td", {}, name), Object.values(matrices).map((matrix) => el("td", {}, spell(matrix[i][j], found.marks))));
    });
  const head = el("tr", {}, el("th", {}, title), Object.keys(matrices).map((name) => el("th", {}, name)));
  return el("table", {}, el("thead", {}, head), el("tbody", {}, rows));
}

function lists(found) {
  const { names, robust, classical, differs } = found;
  const pairs = names.flatMap((_, i) => names.slice(0, i).map((__, j) => [i, j]));
  const marked = pairs.filter(([i, j]) => differs[i][j]);
  const closest = table(found, "The closest pairs", pairs, (i, j) => Math.abs(robust[i][j]), { Robust: robust });
  if (!marked.length) return [closest, classical && el("p.muted", {}, "In no pair does the classical correlation clearly differ.")];
  const title = [el("span.pair.differs"), `Outliers bend ${counted(marked.length, "pair")}`];
  const gap = (i, j) => Math.abs(robust[i][j] - classical[i][j]);
  return [closest, table(found, title, marked, gap, { Classical: classical, Robust: robust })];
}

export function view(found) {
  const { names, note, unfitted } = found;
  if (names.length < 2) return el("p.muted", {}, "One column is fitted, so there is no pair.");
  const rows = names.map((name, i) =>
    el("div", {}, names.slice(0, i).map((_, j) => cell(found, i, j)), el("span", { "data-name": i, title: name }, name)),
  );
  const triangle = el("div.triangle", { role: "group", "aria-label": "Robust correlations" }, rows);
  const key = el("div.triangle-key", {}, "−1", el("span"), "+1", el("output", { "aria-hidden": "true" }, note));
  const whole = el("div.pairs", {}, el("div.triangle-frame", {}, triangle), key, el("div.pair-lists", {}, lists(found), unfitted && el("p.muted", {}, unfitted)));
  whole.style.setProperty("--columns", names.length);
  return whole;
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
