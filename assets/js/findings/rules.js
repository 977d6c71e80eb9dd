/* The panel of rules, as firviz/web/pages/findings/rules.py describes it. What is switched off or added is in the link. */

import { el, find, on, setText } from "../dom.js";
import * as review from "../review/review.js";
import * as api from "../shell/api.js";
import * as link from "../shell/link.js";
import * as toasts from "../shell/toasts.js";
import { counted, whole } from "../wording.js";
import { icon } from "./parts.js";

const FIRST_RULES = 8;
const MORE_RULES = 50;

function count({ state, rows, broken, listed }) {
  if (state !== "checked") return el("small", {}, state === "ignored" ? "Not checked, as you asked" : "Could not be checked");
  if (!broken) return el("small", {}, `All ${counted(rows, "row")} obey it`);
  const fewer = listed < broken && ` (${listed ? whole(listed) : "none"} listed under this rule)`;
  return el("small", {}, `${whole(rows - broken)} of ${whole(rows)} rows obey it; `, el("b", {}, `${whole(broken)} ${broken === 1 ? "does" : "do"} not`), fewer);
}

function switched(name, isOn, detail, disabled = false) {
  const box = el("input.form-check-input", { type: "checkbox", role: "switch", checked: isOn, disabled, "data-rule": name });
  return el("li", {}, el("label.form-switch", {}, box, el("span", {}, el("span", {}, name), detail)));
}

function item(rule, { columns, ignore }) {
  if (rule.is_own && rule.state !== "ignored") {
    const remove = el("button.step-tool", { type: "button", "data-remove": rule.words, "aria-label": `Remove ${rule.words}`, title: "Remove it" }, icon("x-lg"));
    return el("li.own-rule", {}, remove, el("span", {}, el("code", {}, rule.words), count(rule)));
  }
  const off = !ignore.includes(rule.words) && rule.columns.find((name) => columns.includes(name));
  return switched(rule.words, rule.state !== "ignored", off ? el("small", {}, `Not checked, like all of ${off}`) : count(rule), Boolean(off));
}

function tally({ list, columns }) {
  const [broken, off] = [list.filter((rule) => rule.broken).length, list.filter((rule) => rule.state === "ignored").length];
  const skipped = list.filter((rule) => rule.state === "not checked").length;
  const parts = [
    broken && `${whole(broken)} broken`,
    off && `${whole(off)} more off`,
    skipped && `${whole(skipped)} more not checked`,
    columns.length && `${counted(columns.length, "column")} not checked`,
  ];
  return parts.filter(Boolean).join(", ");
}

function frame() {
  const attributes = { name: "rule", required: true, autocomplete: "off", spellcheck: "false", placeholder: "A rule of your own", "aria-label": "A rule of your own" };
  const form = el(
    "form.rule-form",
    {},
    el("input.form-control.form-control-sm", { ...attributes, "aria-describedby": "rule-fault rule-examples" }),
    el("button.btn.btn-quiet", {}, "Add"),
  );
  return [
    el("summary", {}, el("h2"), el("small")),
    el("ul"),
    el("button.as-link", { type: "button", "data-more": true }),
    form,
    el("p", { id: "rule-fault", role: "alert" }),
    el("p", { id: "rule-examples" }),
  ];
}

/** Gives `show`, for each answer of the server, and `ignore`, which stops the check of a column or rule. */
export function start(panel, signal) {
  let rules = { list: [], columns: [], ignore: [], expect: [], examples: [] };
  let wanted = FIRST_RULES;
  let order = []; // of the rules on show, so that none moves from under the pointer
  panel.replaceChildren(...frame());

  function set(key, name, isIn) {
    const names = [...rules[key].filter((each) => each !== name), ...(isIn ? [name] : [])];
    rules = { ...rules, [key]: names };
    // An empty list must be said, or a saved analysis's or model's own would hold.
    return review.setCheck(key, JSON.stringify(names));
  }

  function show(found = rules) {
    rules = found;
    const place = (rule) => order.indexOf(rule.words);
    const list = panel.open ? rules.list.toSorted((a, b) => place(a) - place(b)) : rules.list;
    const shown = list.slice(0, Math.max(wanted, list.findLastIndex((rule) => rule.is_own || rules.ignore.includes(rule.words)) + 1));
    order = list.map((rule) => rule.words);
    const focused = find("ul :focus", panel);
    const columns = rules.columns.map((name) => switched(name, false, el("small", {}, "This column is not checked, as you asked")));
    find("ul", panel).replaceChildren(...columns, ...shown.map((rule) => item(rule, rules)));
    if (focused) {
      const name = CSS.escape(focused.dataset.rule ?? focused.dataset.remove);
      find(`[data-rule="${name}"], [data-remove="${name}"], [name=rule]`, panel).focus({ preventScroll: true });
    }
    const examples = [...rules.examples, "a + b == total"].flatMap((text) => [el("code", {}, text), " "]);
    if (!find("#rule-examples code", panel)) find("#rule-examples", panel).append("Such as ", ...examples);
    const checked = list.filter((rule) => rule.state === "checked").length;
    setText(find("h2", panel), list.length ? counted(checked, "rule") : rules.columns.length ? "Rules" : "Add a rule");
    setText(find("summary small", panel), tally(rules));
    setText(find("[data-more]", panel), shown.length < list.length ? `Show more (${whole(list.length - shown.length)} left)` : "");
    panel.hidden = false;
    panel.classList.toggle("is-empty", !list.length && !columns.length);
  }

  async function add(form, event) {
    event.preventDefault();
    try {
      const text = await api.call("rule", { query: link.query(), text: form.elements.rule.value });
      if (signal.aborted || !text) return;
      form.reset();
      set("expect", text, true);
    } catch ({ message }) {
      complain(message);
    }
  }

  function complain(message) {
    setText(find("#rule-fault", panel), message);
    find("[name=rule]", panel).ariaInvalid = message ? "true" : null;
  }

  on(panel, "change", "[data-rule]", (box) => set("ignore", box.dataset.rule, !box.checked));
  on(panel, "click", "[data-remove]", (button, { detail: clicks }) => clicks > 1 || set("expect", button.dataset.remove, false));
  on(panel, "click", "[data-more]", () => {
    const { length } = find("ul", panel).children;
    wanted = length + MORE_RULES;
    show();
    find(`li:nth-child(n + ${length + 1}) :enabled, [name=rule]`, panel).focus();
  });
  on(panel, "input", "[name=rule]", () => complain(""));
  on(panel, "submit", "form", add);
  return {
    show,
    ignore: (name) => toasts.say(`No longer checked: ${name}.`, { Undo: set("ignore", name, true) }),
  };
}
