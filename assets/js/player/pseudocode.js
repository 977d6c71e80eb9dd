/* The pseudocode with the current line lit, and that line's formula with this step's numbers. */
import { el } from "../dom.js";
import { rowName } from "./story.js";
import { workings } from "./workings.js";

/** In these fixed texts, *x* is a variable, _{x} a subscript and {a // b} a fraction.
 * @type {Record<string, {step: string, code: string, inner?: boolean, formula?: string, where?: string, ofClump?: string}>} */
const LINES = {
  depth: {
    step: "1",
    code: "find each row's depth",
    formula: "depth(*z*) = {1 // 1 + out(*z*)}   out(*z*) = max_{*u*} {|*u*·*z* − med(*u*·*Z*)| // MAD(*u*·*Z*)}",
    where: "*z* is a row, *Z* all the rows, and *u* a direction.",
  },
  seed: {
    step: "2",
    code: "*H* ← the *m* deepest rows",
    formula: "*H* = the *m* rows *z* of greatest depth(*z*)",
    where: "*H* is the subset and *m* the batch size.",
  },
  loop: { step: "3", code: "until *H* has *h* rows:" },
  fit: {
    step: "3a",
    code: "fit axes to *H*",
    inner: true,
    formula: "*Z*_{*H*} − *μ* = *U* *S* *V*′   *t* = (*z* − *μ*) *V*",
    where: "*μ* is the mean of *H*, *V* holds its axes, *S* its singular values, and *t* a row's scores.",
  },
  measure: {
    step: "3b,c",
    code: "measure the other rows",
    inner: true,
    formula: "*d* = ∑_{*j*} {*t*_{*j*}² // *s*_{*j*}²}",
    where: "*t*_{*j*} is the score on axis *j*, and *s*_{*j*} its singular value. The plot shows √((|*H*| − 1) *d*), which keeps the order.",
  },
  box: {
    step: "",
    code: "draw a box round *H*",
    inner: true,
    formula: "*a*_{*j*} − {*b*_{*j*} − *a*_{*j*} // 2} ≤ *t*_{*j*} ≤ *b*_{*j*} + {*b*_{*j*} − *a*_{*j*} // 2}",
    where: "*a*_{*j*} and *b*_{*j*} are the least and greatest scores of *H* on axis *j* = 1, 2.",
  },
  admit: {
    step: "3d",
    code: "add the nearest *m* in it",
    inner: true,
    formula: "*H* ← *H* ∪ the *m* rows of least *d*, those in the box first",
    where: "*H* stops at *h* rows, which is about a share *α* of all.",
  },
  guard: {
    step: "+",
    code: "if *H* holds a clump, restart",
    formula: "clump if {*a* // *e*} < 0.05",
    where: "*a* is the squared distance that takes in the innermost quarter of *H*; *e* is that of a Gaussian cloud.",
  },
  reweight: {
    step: "4",
    code: "refit on the rows near *H*",
    formula: "keep *z* if *c* (*z* − *μ*)′ *Σ*⁻¹ (*z* − *μ*) ≤ *χ*²_{*p*}(0.975)",
    where: "*μ* and *Σ* are the mean and covariance of *H*; *c* sets the median distance to that of a Gaussian cloud.",
    ofClump: "The guard's clump is never kept.",
  },
  map: {
    step: "+",
    code: "judge every row",
    formula: "SD² = ∑_{*j*} {*t*_{*j*}² // *l*_{*j*}}   OD = ‖*z* − *μ* − *P* *t*‖",
    where: "*P* holds the components, *l*_{*j*} their variances, and *t* a row's scores on them.",
    ofClump: "The guard's clump is always flagged.",
  },
};

const typeset = (text) =>
  text.split(/(\*[^*]+\*|_\{[^}]+\}|\{(?:[^{}]|_\{[^}]+\})+\})/).map((part, index) => {
    if (index % 2 === 0) return part;
    if (part[0] === "*") return el("var", {}, part.slice(1, -1));
    if (part[0] === "_") return el("sub", {}, typeset(part.slice(2, -1)));
    const [above, below] = part.slice(1, -1).split(" // ").map((half) => el("span", {}, typeset(half)));
    return el("span.fp-fraction", {}, above, el("span.fp-unseen", {}, " over "), below);
  });

export class Pseudocode {
  lines = new Map();
  formula = el("div.fp-formula", { "data-test": "formula" });

  constructor() {
    const list = el("ol.fp-code", { "aria-label": "FIR in pseudocode", "data-test": "pseudocode" });
    for (const [name, { step, code, inner }] of Object.entries(LINES))
      this.lines.set(name, list.appendChild(el(inner ? "li.fp-inner" : "li", { "data-step-number": step }, typeset(code))));
    const onclick = () => {
      this.formula.hidden = !this.formula.hidden;
      toggle.textContent = this.formula.hidden ? "Show the formula" : "Hide the formula";
      this.formula.scrollIntoView({ block: "nearest" });
    };
    const toggle = el("button.fp-button", { type: "button", "data-test": "show-formula", onclick }, "Hide the formula");
    const title = "The steps are numbered as in the paper's Algorithm 1; + marks those that it does not have. The box belongs to step 3a.";
    this.element = el("div.fp-pseudocode", {}, el("b", { title }, "The paper's Algorithm 1"), list, toggle);
  }

  /** `followed` is a row's index, or −1. */
  show(current, { story, beat }, followed) {
    for (const [name, line] of this.lines) line.ariaCurrent = name === current ? "step" : null;
    const { formula, where, ofClump } = LINES[current ?? "depth"];
    const maths = (text) => el("div.fp-maths", {}, text.split("   ").map((part) => el("span", {}, typeset(part))));
    // Before the depths are shown, their numbers would give them away.
    const worked = ["start", "project", "sweep"].includes(beat.kind) ? null : workings(current, story, beat, followed);
    const whose = worked && el("p", {}, worked.row === undefined ? "In this step" : `For ${rowName(story, worked.row, "row")}`);
    this.formula.replaceChildren(
      el("div", {}, maths(formula), el("p", {}, typeset(ofClump && story.clump.size ? `${where} ${ofClump}` : where))),
      worked ? el("div.fp-worked", { "data-test": "workings" }, maths(worked.text), whose) : "",
    );
  }
}
