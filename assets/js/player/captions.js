/* What each beat is called and what it says, with this run's numbers. */
(() => {
  const P = ((window.firviz ??= {}).player ??= {});

  const rows = (number) => P.count(number, "row");
  const verb = (number, one, many) => (number === 1 ? one : many);

  const start = ({ fitted, classical }) =>
    `Classical PCA fits all ${rows(fitted)}, so any outlier pulls on [classical|its ellipse] and may hide inside it; ` +
    `${classical.beyond ? `${P.whole(classical.beyond)} ${verb(classical.beyond, "lies", "lie")}` : "none lies"} past its limit here. ` +
    "FIR starts instead from the deepest rows and grows outwards.";

  const project = () =>
    "Pick a direction and let every row fall onto it. The [median|median] marks the middle, and the " +
    "[median|MAD] (median absolute deviation) is the distance that takes in half of the rows.";

  const sweep = ({ directions, dimensions }) =>
    dimensions === 1
      ? "With one dimension there is only this direction to try. A row is as far out as the number of MADs between it and the median."
      : "As the direction turns, a row that looked ordinary may suddenly stand out. " +
        `FIR tries ${P.whole(directions)} directions in ${dimensions === 2 ? "the plane" : `${dimensions} dimensions`}, and keeps each row's worst.`;

  const depth = (story, { run }) =>
    "A row is [depth|deep] if no direction puts it far from the median. " +
    `Depth runs here from ${P.short(run.leastDepth)} at the fringe to ${P.short(run.greatestDepth)} in the middle.`;

  const seed = ({ h }, { run }) =>
    `The [batch|${P.whole(run.seed.size)} deepest rows] become the first subset, as they are the least likely to be outliers. ` +
    (run.iterations
      ? `It will grow to ${rows(h)} in ${P.count(run.iterations, "iteration")}.`
      : "That is already as many as it may hold.");

  const fit = (story, { step, previous }) => {
    const skipped = step.iteration - (previous?.iteration ?? 0) - 1;
    return (
      `${skipped ? `After ${P.count(skipped, "iteration")} not shown, incremental` : "Incremental"} PCA finds the centre and axes ` +
      `of the [member|${rows(step.before.size)} in the subset], and of no others. ` +
      (step.y
        ? `The two leading axes hold ${P.percent(step.share)} of their variance.`
        : "They vary along one axis at most.")
    );
  };

  const measure = (story, { step }) =>
    `Each of the [candidate|${P.count(step.candidates, "candidate")}] gets a distance from the subset, in its standard deviations: ` +
    `from ${P.short(step.nearest)} to ${P.short(step.farthest)}.` +
    (step.axes > 2 ? ` The distance uses all ${step.axes} axes, while the picture shows two.` : "");

  const box = (story, { step }) => {
    const outside = step.candidates - step.inside;
    const rule =
      "The [outside|box] is the subset's range on the leading axes, widened by half on each side. ";
    if (!outside) return `${rule}Every candidate is inside it.`;
    return (
      `${rule}[outside|${P.count(outside, "candidate")} outside it] ${verb(outside, "goes", "go")} to the back of the queue` +
      (step.turnedAway
        ? `, including [outside|${P.whole(step.turnedAway)} that ${verb(step.turnedAway, "was", "were")} near enough] to get in.`
        : ".")
    );
  };

  const admit = ({ h }, { step }) => {
    const { taken, filled } = step;
    const total =
      step.after.size === h
        ? `That completes the subset of ${rows(h)}.`
        : `The subset now has ${P.whole(step.after.size)} of its ${rows(h)}.`;
    if (filled) {
      return (
        `The box holds ${step.inside ? `only ${P.whole(step.inside)}` : "none"} of the ${rows(taken)} needed, so [batch|the batch] ` +
        `is filled up with the nearest ${filled === 1 ? "one" : P.whole(filled)} from outside it. ${total}`
      );
    }
    const who = taken === 1 ? "nearest candidate" : `${P.whole(taken)} nearest candidates`;
    return `The [batch|${who}] inside the box ${verb(taken, "joins", "join")}, at a distance of up to ${P.short(step.cut)}. ${total}`;
  };

  const clump = (story) =>
    `The subset grew round a [clump|clump of ${rows(story.clump.size)}], and its core is ${story.clump.tightness < 1e4 ? P.whole(story.clump.tightness) : "over 10,000"} times narrower than a Gaussian cloud's. ` +
    "Such a clump can be the deepest place and still be foreign, so the guard sets it aside.";

  const restart = (story, { run }) =>
    `FIR starts again on the other ${rows(run.size)}, with depths taken among them alone. ` +
    `The [batch|${P.whole(run.seed.size)} deepest] are the new first subset.`;

  const reweight = ({ h, fitted, final }) =>
    `Every row is now measured against the finished subset of ${P.whole(h)}. The [member|${rows(final.keptCount)} within the limit] ` +
    `give the final centre and axes, and ${fitted > final.keptCount ? `[outside|${P.whole(fitted - final.keptCount)} ${verb(fitted - final.keptCount, "is", "are")} left out]` : "none is left out"}.`;

  const KIND_WORDS = {
    "good leverage": "far along the components",
    orthogonal: "far from the components",
    "bad leverage": "far both ways",
    hidden: "breaking a pattern",
  };

  const map = ({ final, judged }) => {
    const found = Object.entries(KIND_WORDS).filter(([kind]) => final.counts[kind]);
    const parts = found.map(
      ([kind, words]) => `[${P.kindMark(kind)}|${P.whole(final.counts[kind])} ${words}]`,
    );
    const total = found.reduce((sum, [kind]) => sum + final.counts[kind], 0);
    const list = new Intl.ListFormat("en-GB").format(parts);
    return (
      `With ${P.count(final.components, "component")}, FIR flags ${total ? `${P.whole(total)} of ${rows(judged)}: ${list}` : `none of the ${rows(judged)}`}. ` +
      `Chance alone would flag about ${P.whole(final.expected)}.`
    );
  };

  const GROWTH = ["member", "batch", "candidate", "outside"];
  const DIRECTION = ["row", ["median", "Median"], ["mad", "One MAD each way"]];

  /** For each kind of beat: its name, its caption, its line of the pseudocode, and the marks to explain. */
  P.BEATS = {
    start: { name: "The problem", says: start, line: null, legend: ["row"] },
    project: { name: "Project onto a direction", says: project, line: "depth", legend: DIRECTION },
    sweep: { name: "Try many directions", says: sweep, line: "depth", legend: DIRECTION },
    depth: { name: "Give each row a depth", says: depth, line: "depth", legend: ["depth"] },
    seed: { name: "Start from the deepest", says: seed, line: "seed", legend: GROWTH },
    fit: { name: "Fit the axes", says: fit, line: "fit", legend: GROWTH },
    measure: { name: "Measure distances", says: measure, line: "measure", legend: GROWTH },
    box: { name: "Draw the box", says: box, line: "box", legend: GROWTH },
    admit: { name: "Admit the batch", says: admit, line: "admit", legend: GROWTH },
    clump: {
      name: "The guard finds a clump",
      says: clump,
      line: "guard",
      legend: ["member", "candidate"],
    },
    restart: { name: "Start again without it", says: restart, line: "guard", legend: GROWTH },
    reweight: { name: "Reweight", says: reweight, line: "reweight", legend: ["kept", "dropped"] },
    map: { name: "Read the outlier map", says: map, line: "map", legend: [] },
  };

  P.chapterOf = ({ step, run, chapter }) =>
    step
      ? `${chapter === "Growth" ? "Iteration" : "Second run, iteration"} ${P.whole(step.iteration)} of ${P.whole(run.iterations)}`
      : chapter;
})();
