/* The second view: the rows on the axes in use, be they a direction, the subset's or the final ones. */
(() => {
  const P = ((window.firviz ??= {}).player ??= {});

  P.SWEEP_REACH = 9; // in MADs
  const RINGS = [1, 2, 3]; // in standard deviations

  /** One frame for a whole run, so that the picture does not zoom as the subset grows. */
  const runRanges = (run) =>
    (run.ranges ??= ["x", "y"].map((name, axis) => {
      const steps = run.steps.filter((step) => step[name]);
      const edges = steps.flatMap((step) => step.box[axis]);
      const [low, high] = [Math.min(...edges), Math.max(...edges)];
      const reach = 1.2 * (high - low) || Infinity;
      const rows = steps
        .flatMap((step) => P.extent(step[name], 3))
        .map((edge) => P.clamp(edge, low - reach, high + reach));
      return P.pad([Math.min(low, ...rows), Math.max(high, ...rows)], 0.05);
    }));

  const addBox = (scene, step) => {
    const corners = ([across, up]) => P.rectangle(across, up ?? [-1, 2]);
    scene.path("span", corners(step.span), P.LINES.faint);
    scene.path("box", corners(step.box), { ...P.LINES.box, from: corners(step.span) });
    const corner = [step.box[0][0], step.box[1]?.[1] ?? P.SPREAD_AXIS.range[1]];
    scene.text("box label", "box", corner, {
      colour: "--text-bad-leverage",
      align: "left",
      shift: [0, -0.7],
    });
  };

  const ipca = ({ story, beat, marks }, size) => {
    const step = beat.step ?? beat.run.steps.at(-1);
    const [across, up] = runRanges(beat.run);
    const scene = new P.Scene(size, {
      title: "IPCA space",
      x: { range: across, label: "Subset's first axis", unit: story.unit },
      y: step.y ? { range: up, label: "Subset's second axis", unit: story.unit } : P.SPREAD_AXIS,
    }).rows(step.x, step.y ?? story.spread, marks, story.known);
    const axis = { ...P.LINES.axis, width: 1, over: false };
    scene.vertical("second axis", 0, axis);
    if (step.y) scene.horizontal("first axis", 0, axis);
    if (beat.kind === "measure" && step.y) {
      for (const ring of RINGS) {
        const [xx, yy] = step.spreads.map((spread) => spread ** 2);
        const outline = P.ellipse({ x: 0, y: 0, xx, xy: 0, yy }, ring);
        scene.path(`ring ${ring}`, outline, {
          ...P.LINES.robust,
          outline: false,
          width: 1,
          tint: 0.06,
          from: outline.map(() => [0, 0]),
        });
      }
    }
    if (beat.kind === "box" || beat.kind === "admit") addBox(scene, step);
    return scene;
  };

  const scores = (title, { x, y }, { story, marks }, size) => {
    const component = (which, values) => ({ name: `${which} component`, values, unit: story.unit });
    const plane = new P.Plane(component("First", x), y && component("Second", y));
    return plane.scene(size, title).rows(plane.xs, plane.ys, marks, story.known);
  };

  const direction = (moment, size, time) => {
    const { story, marks } = moment;
    const scene = new P.Scene(size, {
      title: "Along the direction",
      x: { range: [-P.SWEEP_REACH, P.SWEEP_REACH], label: "MADs from the median" },
      y: P.SPREAD_AXIS,
    }).rows(P.sweep(moment, time).scores, story.spread, marks, story.known);
    scene.path("mad", P.rectangle([-1, 1], P.SPREAD_AXIS.range), P.LINES.mad);
    return scene.vertical("median", 0, P.LINES.median);
  };

  const worstDirection = ({ story, beat: { run }, marks }, size) => {
    const outlyingness = run.depth.map((depth) => (depth ? 1 / depth - 1 : NaN));
    return new P.Scene(size, {
      title: "Worst directions",
      x: { range: P.pad([0, P.extent(outlyingness)[1]]), label: "MADs from the median" },
      y: P.SPREAD_AXIS,
    })
      .rows(outlyingness, story.spread, marks, story.known)
      .vertical("median", 0, P.LINES.median);
  };

  const classical = (moment, size) => scores("Classical PCA", moment.story.classical, moment, size);
  const robust = (moment, size) => scores("Robust PCA", moment.story.final, moment, size);

  P.axesScene = (moment, size, time) => {
    const { kind, step, run } = moment.beat;
    if (kind === "project" || kind === "sweep") return direction(moment, size, time);
    if (kind === "reweight" || kind === "map") return robust(moment, size);
    if (kind === "start") return classical(moment, size);
    return (step || (kind === "clump" && run.steps.length) ? ipca : worstDirection)(moment, size);
  };
})();
