/* What works alike on every page: controls with a data-setting, the theme and a few buttons. */

import { find, on, onActions, storage } from "../dom.js";
import * as api from "./api.js";
import { config } from "./config.js";
import * as link from "./link.js";
import * as toasts from "./toasts.js";

const SLIDER_MS = 120;
const prefersDark = matchMedia("(prefers-color-scheme: dark)");
let sliding = null; // the timer of a slider that is being dragged
let dragged = null; // one drag is one entry in the history, however many refits it takes

/** The words for a slider's first stop, if it stands there and that leaves the value to FIRviz. */
const automatic = (control) => control.value === control.min && control.parentElement.dataset.automatic;

function write(control) {
  const key = control.closest("[data-setting]").dataset.setting;
  const value = control.type === "checkbox" ? Number(control.checked) : control.value;
  const blank = (value === "" && control.placeholder) || automatic(control);
  link.update({ [key]: blank ? 0 : value }, { replace: dragged === control });
}

function slide(slider) {
  find("output", slider.parentElement).textContent = slider.ariaValueText = automatic(slider) || slider.value;
  sliding ??= setTimeout(() => {
    sliding = null;
    write(slider);
    dragged = slider;
  }, SLIDER_MS);
}

function change(control) {
  if (control.type === "range" ? sliding !== null : control.reportValidity()) write(control);
  clearTimeout(sliding);
  sliding = dragged = null;
}

function applyTheme() {
  const theme = storage.get("firviz-theme") ?? (prefersDark.matches ? "dark" : "light");
  Object.assign(document.documentElement.dataset, { bsTheme: theme, agThemeMode: theme });
}

const actions = {
  theme() {
    storage.set("firviz-theme", document.documentElement.dataset.bsTheme === "dark" ? "light" : "dark");
    applyTheme();
  },
  set: ({ dataset }) => link.update(JSON.parse(dataset.keys), { rebuild: true }),
  async "put-back"() {
    if ((await api.attempt("put-back")) !== undefined) link.refresh();
  },
  async copy(button) {
    const source = find("code", button.parentElement);
    getSelection().selectAllChildren(source);
    try {
      await navigator.clipboard.writeText(source.textContent);
      toasts.say("Copied.");
    } catch {
      // Only secure pages get the clipboard.
      toasts.say("Selected: press Ctrl+C to copy.");
    }
  },
};

/** A server refuses an address of some thousand bytes, so it keeps a long list and gives a name for it. */
async function shortenLink() {
  if (!config.columnKeys.some((key) => link.get(key)?.length > config.longestList)) return;
  const { stamp } = link.state();
  const keys = await api.attempt("shorten");
  if (keys && stamp === link.state().stamp && !Object.entries(keys).every(([key, value]) => link.get(key) === value)) {
    link.update(keys, { replace: true });
  }
}

export function start() {
  link.onChange(shortenLink);
  applyTheme();
  prefersDark.addEventListener("change", applyTheme);
  onActions(document, actions);
  on(document, "input", "[data-setting] [type=range]", slide);
  on(document, "change", "[data-setting] :is(input, select)", change);
}
