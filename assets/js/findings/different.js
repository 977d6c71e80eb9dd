/* Rows that are just different: the groups, and the unusual ones. */

import { el, find } from "../dom.js";
import * as plots from "../plots/plots.js";
import * as selection from "../review/selection.js";
import { counted, whole } from "../wording.js";
import { onward, title } from "./parts.js";

const shown = new WeakMap();

const inCompare = (text, rows) => onward(text, "compare", rows, { onclick: () => selection.select(rows.selection) });

function members({ rows, size }) {
  const more = size > rows.length ? ` and ${whole(size - rows.length)} more` : "";
  const names = rows.every(({ label }) => label) ? rows.map(title).join(", ") : `Rows ${rows.map(({ row }) => row).join(", ")}`;
  return el("p", {}, `${names}${more}.`);
}

function groupItem(group, number, isAlone) {
  const plot = plots.frame(`Group ${number} among the other rows`);
  plots.show(plot.firstElementChild, group.figure);
  const heading = [isAlone ? "The group" : `Group ${number}`, group.name].filter(Boolean).join(": ");
  const head = el("div.panel-head", {}, el("h2", {}, el("span.mark.mark-pentagon"), heading), inCompare("See them in Compare", group));
  return el("section.panel.group", {}, head, el("p", {}, group.description), !group.name && members(group), plot);
}

function unusualList(unusual, [one, many], open) {
  const items = unusual.rows.map((row) => el("li", {}, onward(title(row), "compare", row), ` ${row.reason}.`));
  return el(
    "details.panel.unusual",
    { open },
    el("summary", {}, el("h2", {}, counted(unusual.count, `unusual ${one}`, `unusual ${many}`))),
    el("p", {}, "Far from the others, but not so far in any one cell as to call it wrong."),
    el("ul", {}, items),
    unusual.count > items.length && inCompare("See them all in Compare", unusual),
  );
}

export function show(element, { groups, moreGroups, unusual, noun }) {
  const json = JSON.stringify([groups, unusual]);
  if (shown.get(element) === json) return;
  shown.set(element, json);
  const parts = [
    groups.map((group, i) => groupItem(group, i + 1, groups.length === 1)),
    moreGroups > 0 && el("p.muted", {}, `The report has ${counted(moreGroups, "smaller group")} too.`),
    unusual && unusualList(unusual, noun, Boolean(find("details[open]", element))),
  ];
  element.replaceChildren(...parts.flat().filter(Boolean));
}
