/* The lessons' buttons and sliders. `set(value)` moves one from outside, and reports nothing. */
import { el, press } from "../dom.js";

export const button = (name, label, onclick) =>
  el("button.fp-button", { type: "button", "data-test": `lesson-${name}`, onclick }, label);

/** `range` holds the input's attributes. @param {(value: number) => string} format */
export function slider(name, label, range, onInput, format = String) {
  const output = el("span.fl-value", {}, format(range.value));
  const set = (value) => {
    input.value = value;
    output.textContent = format(value);
  };
  const oninput = () => {
    set(input.valueAsNumber);
    onInput(input.valueAsNumber);
  };
  const input = el("input", { type: "range", ...range, "data-test": `lesson-${name}`, oninput });
  return Object.assign(el("label.fl-slider", {}, el("span", {}, label), input, output), { set });
}

/** Buttons of which one is down, at first the first; choices are [value, text]. */
export function choice(label, choices, onPick) {
  const group = el("div.fl-choice", { role: "group", "aria-label": label });
  const set = (value) => press(group, "choice", value);
  for (const [value, text] of choices) {
    const onclick = () => {
      set(value);
      onPick(value);
    };
    const attributes = { type: "button", "data-choice": value, "data-test": `choose-${value}` };
    group.append(el("button.fp-button", { ...attributes, onclick }, text));
  }
  set(choices[0][0]);
  return Object.assign(group, { set });
}

/** Sliders for m and α. `values` is where they stand. */
export class SettingSliders {
  constructor({ settings, largestBatch }, onChange) {
    this.values = settings;
    const change = (name) => (value) => onChange((this.values = { ...this.values, [name]: value }));
    const batch = { min: 3, max: largestBatch, step: 1, value: settings.m };
    const share = { min: 0.5, max: 0.95, step: 0.05, value: settings.alpha };
    this.elements = [
      slider("m", "Batch size m", batch, change("m")),
      slider("alpha", "Subset share α", share, change("alpha"), (alpha) => alpha.toFixed(2)),
    ];
  }

  set(values) {
    this.values = values;
    this.elements[0].set(values.m);
    this.elements[1].set(values.alpha);
  }
}
