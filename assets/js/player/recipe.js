/* The pseudocode with the current line lit, and that line's formula on request. */
(() => {
  const P = ((window.firviz ??= {}).player ??= {});

  // In these fixed texts, *x* is a variable, _{x} a subscript and {a // b} a fraction.
  const LINES = {
    depth: {
      code: "find each row's depth",
      formula:
        "depth(*z*) = {1 // 1 + out(*z*)}   out(*z*) = max_{*u*} {|*u*·*z* − med(*u*·*Z*)| // MAD(*u*·*Z*)}",
      where: "*z* is a row, *Z* all the rows, and *u* a direction.",
    },
    seed: {
      code: "*H* ← the *m* deepest rows",
      formula: "*H* = the *m* rows *z* of greatest depth(*z*)",
      where: "*H* is the subset and *m* the batch size.",
    },
    loop: { code: "until *H* has *h* rows:" },
    fit: {
      code: "fit axes to *H*",
      inner: true,
      formula: "*Z*_{*H*} − *μ* = *U* *S* *V*′   *t* = (*z* − *μ*) *V*",
      where:
        "*μ* is the mean of *H*, *V* holds its axes, *S* its singular values, and *t* a row's scores.",
    },
    measure: {
      code: "measure the other rows",
      inner: true,
      formula: "*d* = ∑_{*j*} {*t*_{*j*}² // *s*_{*j*}²}",
      where:
        "*t*_{*j*} is the score on axis *j*, and *s*_{*j*} its singular value. The plot shows √((|*H*| − 1) *d*), which keeps the order.",
    },
    box: {
      code: "draw a box round *H*",
      inner: true,
      formula:
        "*a*_{*j*} − {*b*_{*j*} − *a*_{*j*} // 2} ≤ *t*_{*j*} ≤ *b*_{*j*} + {*b*_{*j*} − *a*_{*j*} // 2}",
      where: "*a*_{*j*} and *b*_{*j*} are the least and greatest scores of *H* on axis *j* = 1, 2.",
    },
    admit: {
      code: "add its *m* nearest rows",
      inner: true,
      formula: "*H* ← *H* ∪ the *m* rows in the box of least *d*",
      where:
        "The last batch is cut short, so that *H* ends with *h* rows: about a share *α* of all.",
    },
    guard: {
      code: "if *H* holds a clump, restart",
      formula: "clump if {*a* // *e*} < 0.05",
      where:
        "*a* is the squared distance that takes in the innermost quarter of *H*; *e* is that of a Gaussian cloud.",
    },
    reweight: {
      code: "refit on the rows near *H*",
      formula: "keep *z* if *c* (*z* − *μ*)′ *Σ*⁻¹ (*z* − *μ*) ≤ *χ*²_{*p*}(0.975)",
      where:
        "*μ* and *Σ* are the mean and covariance of *H*; *c* sets the median distance to that of a Gaussian cloud.",
    },
    map: {
      code: "flag the rows past the limits",
      formula: "SD² = ∑_{*j*} {*t*_{*j*}² // *l*_{*j*}}   OD = ‖*z* − *μ* − *P* *t*‖",
      where: "*P* holds the components, *l*_{*j*} their variances, and *t* a row's scores on them.",
    },
  };

  const typeset = (text) =>
    text.split(/(\*[^*]+\*|_\{[^}]+\}|\{(?:[^{}]|_\{[^}]+\})+\})/).map((part, index) => {
      if (index % 2 === 0) return part;
      if (part[0] === "*") return P.el("var", {}, part.slice(1, -1));
      if (part[0] === "_") return P.el("sub", {}, typeset(part.slice(2, -1)));
      const [above, below] = part.slice(1, -1).split(" // ");
      const over = P.el("span.fp-unseen", {}, " over ");
      return P.el(
        "span.fp-fraction",
        {},
        P.el("span", {}, typeset(above)),
        over,
        P.el("span", {}, typeset(below)),
      );
    });

  P.Recipe = class {
    constructor() {
      const line = ([name, { code, inner }]) => [
        name,
        P.el(inner ? "li.fp-inner" : "li", {}, typeset(code)),
      ];
      this.lines = new Map(Object.entries(LINES).map(line));
      const code = P.el(
        "ol.fp-code",
        { "aria-label": "FIR in pseudocode", "data-test": "pseudocode" },
        [...this.lines.values()],
      );
      this.formula = P.el("div.fp-formula", { hidden: true, "data-test": "formula" });
      const onclick = () => {
        this.formula.hidden = !this.formula.hidden;
        this.toggle.setAttribute("aria-expanded", !this.formula.hidden);
        this.formula.scrollIntoView({ block: "nearest" });
      };
      this.toggle = P.el(
        "button.fp-button",
        { type: "button", "aria-expanded": "false", "data-test": "show-formula", onclick },
        "Show the formula",
      );
      this.element = P.el("div.fp-recipe", {}, P.el("b", {}, "The algorithm"), code, this.toggle);
    }

    show(current) {
      for (const [name, line] of this.lines) line.ariaCurrent = name === current ? "step" : null;
      const { formula, where } = LINES[current ?? "depth"];
      const parts = formula.split("   ").map((part) => P.el("span", {}, typeset(part)));
      this.formula.replaceChildren(P.el("div.fp-maths", {}, parts), P.el("p", {}, typeset(where)));
    }
  };
})();
