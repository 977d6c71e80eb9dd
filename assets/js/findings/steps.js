/* The steps before the fit, as a chain that can be changed. The link has them in order. */

import { el, find } from "../dom.js";
import * as link from "../shell/link.js";
import { icon } from "./parts.js";

let focused = null; // which control was used, to go back to once the chain is drawn anew

const spell = (steps) => steps.map(({ name, numbers }) => [name, ...numbers].join(":")).join(",") || "none";

/** In place of any range among them, or else as the first. */
export function withRange({ taken }, numbers) {
  const range = { name: "range", numbers };
  return spell(taken.some(({ name }) => name === "range") ? taken.map((step) => (step.name === "range" ? range : step)) : [range, ...taken]);
}

/** `apply` gets the link's new value, and gives whether it can be fitted. */
export function show(element, { taken, known, fixed }, apply) {
  async function change(steps, control) {
    focused = control;
    if (!(await apply(spell(steps)))) show(element, { taken, known, fixed }, apply);
  }

  function box(step, place, { title, low, high, whole, odd }, i) {
    const control = `${place}-${i}`;
    const onchange = ({ target }) =>
      target.reportValidity() && change(taken.with(place, { ...step, numbers: step.numbers.with(i, target.valueAsNumber) }), control);
    const limits = { min: low, max: high, step: odd ? 2 : whole ? 1 : "any" };
    const attributes = { type: "number", value: step.numbers[i], required: true, disabled: fixed, "data-control": control, onchange };
    const input = el("input.form-control.form-control-sm", { ...limits, ...attributes });
    input.style.setProperty("--digits", String(String(step.numbers[i]).length));
    return el("label", {}, title.toLowerCase(), input);
  }

  const tool = (symbol, label, onclick) =>
    !fixed && el("button.step-tool", { type: "button", "aria-label": label, title: label, onclick }, icon(symbol));

  function chip(step, place) {
    const { title, parameters } = known[step.name];
    const earlier = () => change(taken.toSpliced(place - 1, 2, step, taken[place - 1]), "add");
    return el(
      "li.step",
      { title: step.words, "data-step": step.name },
      place > 0 && tool("arrow-left", `Move ${title} earlier`, earlier),
      el("b", {}, title),
      parameters.map((parameter, i) => box(step, place, parameter, i)),
      tool("x-lg", `Remove ${title}`, () => change(taken.toSpliced(place, 1), "add")),
    );
  }

  const options = Object.entries(known)
    .filter(([name, { offered }]) => offered && !taken.some((step) => step.name === name))
    .map(([name, { title }]) => el("option", { value: name }, title));
  const add = ({ target: { value: name } }) => change([...taken, { name, numbers: known[name].start }], "add");
  const menu = el(
    "select.form-select.form-select-sm",
    { "aria-label": "Add a step", "data-control": "add", onchange: add },
    el("option", { value: "" }, "Add a step…"),
    options,
  );
  const reset = el("button.as-link", { type: "button", onclick: () => link.update({ preprocess: null }) }, "Reset");
  element.replaceChildren(
    el("span.muted", {}, taken.length ? "Before the fit" : "No preprocessing"),
    el("ol", {}, taken.map(chip)),
    ...(fixed ? [] : [options.length ? menu : "", link.get("preprocess") ? reset : ""]),
  );
  if (focused) find(`[data-control="${focused}"]`, element)?.focus({ preventScroll: true });
  focused = null;
}
