/* The third view: the rows in order of depth or distance, and at the end the outlier map. */
(() => {
  const P = ((window.firviz ??= {}).player ??= {});

  const onlyRanked = (marks, ranks) => marks.map((mark, row) => (ranks[row] > 0 ? mark : null));

  /** A square-root axis gives the front of the queue, where the cut falls, more room. */
  const queueAxis = (length, label) => ({ range: [0.3, length * 1.04 + 0.5], warp: "root", label });

  const addCut = (scene, taken, text) => {
    scene.path("taken", P.rectangle([0, taken + 0.5], scene.range.y), P.LINES.taken);
    scene.vertical("cut", taken + 0.5, P.LINES.limit);
    const corner = [taken + 0.5, scene.range.y[1]];
    scene.text("cut label", text, corner, {
      align: "left",
      shift: [0.5, 0.8],
      colour: "--text-orthogonal",
    });
  };

  P.addLimit = (scene, limit) => {
    scene.horizontal("limit", limit, P.LINES.limit);
    return scene.text("limit label", "limit", [scene.range.x[0], limit], {
      align: "left",
      shift: [0.3, -0.7],
    });
  };

  const againstLimit = (title, { distance, limit }, { story, marks }, size) => {
    const shown = story.searched.map((row) => distance[row]);
    const ranks = new Int32Array(marks.length);
    P.ranks(shown).forEach((rank, index) => (ranks[story.searched[index]] = rank));
    const top = Math.max(P.extent(shown, 8)[1], limit) * 1.1;
    const scene = new P.Scene(size, {
      title,
      x: { range: P.pad([1, shown.length], 0.04), label: "Rows, nearest first" },
      y: { range: [0, top], label: "Distance" },
    }).rows(ranks, distance, onlyRanked(marks, ranks), story.known);
    return P.addLimit(scene, limit);
  };

  const outlyingness = (moment, size, time) => {
    const away = P.sweep(moment, time).scores.map((score) =>
      Number.isNaN(score) ? Infinity : Math.abs(score),
    );
    const marks = moment.marks.map((mark) => (mark === "idle" ? null : mark));
    return new P.Scene(size, {
      title: "How far out",
      x: { range: P.pad([1, moment.story.searched.length], 0.04), label: "Rows, nearest first" },
      y: { range: [-0.3, P.SWEEP_REACH], label: "MADs from the median" },
    }).rows(P.ranks(away), away, marks, moment.story.known);
  };

  const depths = ({ story, beat: { run, kind }, marks }, size) => {
    const scene = new P.Scene(size, {
      title: "Depths",
      x: queueAxis(run.size, "Rows, deepest first"),
      y: { range: [0, run.greatestDepth * 1.15], label: "Depth" },
    }).rows(run.depthRank, run.depth, onlyRanked(marks, run.depthRank), story.known);
    if (kind !== "depth" && kind !== "clump")
      addCut(scene, run.seed.size, `the ${P.whole(run.seed.size)} deepest`);
    return scene;
  };

  /** One range for the whole run, unless a tight subset makes the distances leap from step to step. */
  const distanceRange = (run, step) => {
    const own = ({ nearest, cut, farthest }) => {
      const middle = cut || farthest || 1;
      return [Math.max(nearest, middle / 30) / 1.3, P.clamp(farthest, middle, middle * 1e4) * 1.4];
    };
    const ends = run.steps.flatMap(own);
    const whole = [Math.min(...ends), Math.max(...ends)];
    return whole[1] / whole[0] < 500 ? whole : own(step);
  };

  const distances = ({ story, beat, marks }, size) => {
    const { run, kind } = beat;
    // While the axes are fitted, the last iteration's queue is still on show.
    const step = kind === "fit" ? beat.previous : beat.step;
    const places = kind === "measure" ? step.rank : step.place;
    const waiting = onlyRanked(marks, places).map((mark) => (mark === "member" ? null : mark));
    const scene = new P.Scene(size, {
      title: "Distances",
      x: queueAxis(run.size - run.seed.size, "Candidates, in order"),
      y: { range: distanceRange(run, step), warp: "log", label: "Distance from the subset" },
    }).rows(places, step.distance, waiting, story.known);
    if (kind !== "fit") addCut(scene, step.taken, `cut after ${P.whole(step.taken)}`);
    return scene;
  };

  /** The outlier map of {sd, od, sdLimit, odLimit}. With no `od`, score distance by row. */
  P.outlierMap = (size, { sd, od, sdLimit, odLimit }, { marks, numbers, rings, reach, unit }) => {
    const axis = (values, limit, label, top) => {
      const end = top ?? (Math.max(P.extent(values, 12)[1], limit * 1.4) * 1.08 || 1);
      return { range: [-0.03 * end, end], label };
    };
    const along = axis(sd, sdLimit, "Score distance", reach?.[0]);
    const title = "Outlier map";
    if (!od) {
      const x = { range: P.pad([1, numbers.at(-1)], 0.04), label: "Row" };
      return P.addLimit(
        new P.Scene(size, { title, x, y: along }).rows(numbers, sd, marks, rings),
        sdLimit,
      );
    }
    return new P.Scene(size, {
      title,
      x: along,
      y: { ...axis(od, odLimit, "Orthogonal distance", reach?.[1]), unit },
    })
      .rows(sd, od, marks, rings)
      .vertical("score limit", sdLimit, P.LINES.limit)
      .horizontal("limit", odLimit, P.LINES.limit);
  };

  P.sortedScene = (moment, size, time) => {
    const { story, beat, marks } = moment;
    if (beat.kind === "start")
      return againstLimit("Classical distances", story.classical, moment, size);
    if (beat.kind === "project" || beat.kind === "sweep") return outlyingness(moment, size, time);
    if (beat.kind === "reweight")
      return againstLimit("Robust distances", story.final, moment, size);
    if (beat.kind === "map")
      return P.outlierMap(size, story.final, {
        marks,
        numbers: story.rows,
        rings: story.known,
        unit: story.unit,
      });
    const measured = beat.kind === "fit" ? beat.previous : beat.step;
    return measured ? distances(moment, size) : depths(moment, size);
  };
})();
