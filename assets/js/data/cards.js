/* A column's card, and the preview of some columns. */

import { el } from "../dom.js";
import { counted, whole } from "../wording.js";

function spellEnd(value) {
  const size = Math.abs(value);
  const notation = size >= 1e15 || (size && size < 1e-4) ? "scientific" : size >= 1e6 ? "compact" : "standard";
  const digits = notation === "standard" && size >= 100 ? 6 : 4;
  // As in the preview, since the owner of a file with decimal commas reads 2,705 as under 3.
  return value.toLocaleString("en", { notation, maximumSignificantDigits: digits, useGrouping: false }).replaceAll("-", "−");
}

function bars({ counts, below, above, least, greatest }) {
  const tallest = Math.max(...counts, below, above);
  const bar = (selector, count) => el(selector, { style: `height: ${count && `max(2px, ${(100 * count) / tallest}%)`}` });
  const plot = el(
    "div.column-bars",
    { role: "img", "aria-label": `Histogram from ${least} to ${greatest}` },
    below > 0 && bar("i.far.below", below),
    counts.map((count) => bar("i", count)),
    above > 0 && bar("i.far.above", above),
  );
  const ends = [least, greatest].map((end) => el("span", {}, spellEnd(end)));
  return [plot, el("div.column-ends", { "aria-hidden": "true" }, ends)];
}

export function card({ name, numeric, isDate, position }, { histogram, examples, missing }) {
  const tick = numeric
    ? el("input.form-check-input", { type: "checkbox" })
    : el(`i.bi.bi-${isDate ? "calendar3" : "fonts"}`, { "aria-hidden": "true" });
  const body = histogram ? bars(histogram) : examples?.map((text) => el("div.column-example", {}, text));
  const far = histogram ? histogram.below + histogram.above : 0;
  const title = name + (far ? `\nThe bar set apart: ${counted(far, "value")} far beyond the rest` : "");
  const gaps = missing ? el("span.has-gaps", {}, counted(missing, "gap")) : el("span", {}, "no gaps");
  return el(
    "li.column-card",
    { "data-position": position },
    el(numeric ? "label.column-name" : "div.column-name", { title }, tick, el("span", {}, name)),
    el("div.column-body", {}, body),
    el("div.column-foot", {}, el("span.column-state"), gaps),
  );
}

export function preview(columns, { rows, columns: details }) {
  const cell = (selector, { numeric, position }, text) =>
    el(numeric ? `${selector}.is-number` : selector, { "data-position": position }, text);
  const head = el("tr", {}, el("th", {}, "Row"), columns.map((column) => cell("th", column, column.name)));
  const body = rows.map((row, at) => {
    const cells = columns.map((column, place) => {
      const { cells: texts, gaps } = details[place];
      return gaps[at] ? cell("td.is-gap", column, texts[at].trim() || "empty") : cell("td", column, texts[at]);
    });
    return el(at && row > rows[at - 1] + 1 ? "tr.after-skip" : "tr", {}, el("th", { scope: "row" }, whole(row)), cells);
  });
  return el("table", {}, el("thead", {}, head), el("tbody", {}, body));
}
