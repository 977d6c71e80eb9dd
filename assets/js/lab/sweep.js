/* Show a sweep: its curves, its means and how far it has come. */

import * as dash from "../adapter/dash.js";
import { el, find, findAll, setText } from "../dom.js";
import * as plots from "../plots/plots.js";
import { whole } from "../wording.js";

const SPOKEN = { running: "Running.", cancelled: "Cancelled.", done: "All runs are done." };

const part = (lab, name) => find(`[data-lab="${name}"]`, lab);

function showPlot(panel, { name, title, description, figure }) {
  const plot = find(".plot-canvas", panel);
  setText(find("h2", panel), title);
  plot.ariaLabel = description;
  plot.dataset.plot = name;
  plots.show(plot, figure);
}

function showMeans(lab, { title, header, rows }) {
  const line = (texts, tag) => el("tr", {}, texts.map((text, j) => el(j ? tag : "th", {}, text)));
  const body = el("tbody", {}, rows.map((row) => line(row, "td")));
  part(lab, "table").replaceChildren(el("table", {}, el("thead", {}, line(header, "th")), body));
  setText(find(".lab-means h2", lab), title);
}

/** Makes the one button offer Resume or Cancel. */
export function showStopped(button, isStopped) {
  button.toggleAttribute("data-stopped", isStopped);
  setText(button.firstChild, isStopped ? "Resume" : "Cancel");
}

function showProgress(lab, { done, total }, state) {
  Object.assign(find("progress", lab), { max: total, value: done });
  const count = `${whole(done)} of ${whole(total)} tables`;
  setText(part(lab, "count"), state === "cancelled" ? `Cancelled after ${count}` : count);
  setText(part(lab, "status"), SPOKEN[state]);
  const cancel = find("[data-action=lab-cancel]", lab);
  showStopped(cancel, state === "cancelled");
  if (state === "done" && document.activeElement === cancel) find("[data-action=lab-download]", lab).focus();
  cancel.hidden = state === "done";
}

function showChoices(lab, { identity, hidden, values }) {
  for (const preset of findAll("[data-sweep]", lab)) preset.ariaCurrent = preset.dataset.sweep === identity ? "true" : null;
  for (const button of findAll("[data-method]", lab)) button.ariaPressed = String(!hidden.includes(button.dataset.method));
  // Only when they change, or it would undo what is being typed.
  if (lab.dataset.values !== values) dash.setProps("lab-values", { value: values });
  lab.dataset.values = values;
}

export function showSweep(lab, sweep, state) {
  setText(part(lab, "error"), "");
  setText(part(lab, "finding"), sweep.finding);
  showChoices(lab, sweep);
  findAll(".lab-curves", lab).forEach((panel, i) => showPlot(panel, sweep.plots[i]));
  showMeans(lab, sweep.table);
  showProgress(lab, sweep, state);
  Object.assign(lab.dataset, { run: state, filled: "" });
  find(".lab-results", lab).inert = false;
}

/** Without `retry`, the page keeps trying by itself. */
export function showError(lab, message, retry = null) {
  part(lab, "error").replaceChildren(`${message} `, retry ? el("button.as-link", { onclick: retry }, "Try again") : "");
  lab.dataset.run = "refused";
  find(".lab-results", lab).inert = true;
}
