/* The story of one row: its depth, its place in each queue, and its fate. */
(() => {
  const P = ((window.firviz ??= {}).player ??= {});

  const fate = (story, run, row) => {
    const joined = run.joined[row];
    if (joined === 0) return "It is among the deepest, so it is in the subset from the start.";
    if (joined > 0) {
      const step = run.steps.find(({ iteration }) => iteration === joined);
      const how =
        step?.place[row] > step?.inside ? ", from outside the box, to fill the batch" : "";
      return `It gets in at iteration ${P.whole(joined)}${how}.`;
    }
    const last = run.steps.at(-1);
    if (!last) return "It is not among the deepest, so it stays out.";
    const barred = run.steps.filter((step) => P.boxRole(run, step, row) === "barred");
    if (barred.length)
      return `It never gets in: it is near enough at iteration ${P.whole(barred[0].iteration)}, but the box turns it away.`;
    const boxed = last.place[row] > last.inside ? ", and it is outside the box" : "";
    return `It never gets in: at the last iteration its distance is ${P.short(last.distance[row])} against a cut of ${P.short(last.cut)}${boxed}.`;
  };

  const summary = (story, run, row) => {
    const kind = story.kinds[story.final.kind[row]];
    const verdict = `Its verdict is [${P.kindMark(kind)}|${kind}].`;
    if (!story.runs[0].depthRank[row])
      return `It has gaps or repeats another row, so it takes no part in the search. ${verdict}`;
    if (!run.depthRank[row])
      return `It belongs to the [clump|clump], so the second run leaves it out. ${verdict}`;
    const depth = `Its depth is ${P.short(run.depth[row])}, number ${P.whole(run.depthRank[row])} of ${P.whole(run.size)}.`;
    return `${depth} ${fate(story, run, row)} ${verdict}`;
  };

  const history = (run, row, current) => {
    const steps = run.steps.filter((step) => step.rank[row] > 0);
    if (!steps.length) return null;
    const line = (name, cell) =>
      P.el(
        "tr",
        {},
        P.el("th", { scope: "row" }, name),
        steps.map((step) => P.el(step === current ? "td.fp-now" : "td", {}, cell(step))),
      );
    const outcome = (step) =>
      run.joined[row] === step.iteration ? "batch" : P.boxRole(run, step, row);
    const body = P.el(
      "tbody",
      {},
      line("Iteration", (step) => P.whole(step.iteration)),
      line("Distance", (step) => P.short(step.distance[row])),
      line("Rank", (step) => P.whole(step.rank[row])),
      line("Outcome", (step) => [
        P.glyph(outcome(step)),
        P.el("span.fp-unseen", {}, P.markLabel(outcome(step))),
      ]),
    );
    return P.el(
      "div.fp-history",
      { tabindex: 0, role: "group", "aria-label": "The row at each iteration" },
      P.el("table", {}, body),
    );
  };

  P.Follower = class {
    /** `onPick(number)` is told the row number that was typed, or null. */
    constructor(onPick) {
      const onchange = () => onPick(this.input.value === "" ? null : this.input.valueAsNumber);
      this.input = P.el("input.fp-field", {
        type: "number",
        min: 1,
        placeholder: "number",
        "data-test": "follow-row",
        onchange,
      });
      this.clear = P.el(
        "button.fp-button",
        { type: "button", "data-test": "unfollow", onclick: () => onPick(null) },
        "Let go",
      );
      this.body = P.el("div.fp-followed", { "data-test": "followed" });
      const head = P.el(
        "div.fp-follow-head",
        {},
        P.el("label", {}, "Follow row", this.input),
        this.clear,
      );
      this.element = P.el("div.fp-follow", {}, head, this.body);
    }

    show(story, beat, number) {
      const row = story.rows.indexOf(number);
      this.clear.hidden = number === null;
      if (document.activeElement !== this.input) this.input.value = number ?? "";
      if (row < 0) {
        const text =
          number === null
            ? "Or click any point, to see when it got in or what kept it out."
            : `Row ${number} is not among the rows shown.`;
        return this.body.replaceChildren(P.el("p.fp-hint", {}, text));
      }
      const words = P.el(
        "p",
        {},
        P.el("b", {}, story.name(row)),
        ". ",
        P.words(summary(story, beat.run, row)),
      );
      const table = history(beat.run, row, beat.step);
      this.body.replaceChildren(words, table ?? "");
      const now = table?.querySelector(".fp-now");
      if (now) table.scrollLeft = now.offsetLeft - table.clientWidth / 2;
    }
  };
})();
