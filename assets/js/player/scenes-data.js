/* The first view: the rows in their own space. */
(() => {
  const P = ((window.firviz ??= {}).player ??= {});

  const FIRST_ANGLE = -0.45;

  const searchedPixels = (story, plane, size) => {
    const scene = plane.scene(size, "");
    const xs = story.searched.map((row) => scene.x(plane.xs[row]));
    const ys = story.searched.map((row) => scene.y(plane.ys[row]));
    return { xs, ys, through: [P.median(xs), P.median(ys)] };
  };

  /** The searched rows along the direction of the opening, `time` of the way through its half turn. */
  P.sweep = (moment, time) => {
    const { story, plane, beat } = moment;
    const size = moment.dataSize();
    if (moment.pixels?.size !== size)
      moment.pixels = { size, ...searchedPixels(story, plane, size) };
    const { xs, ys, through } = moment.pixels;
    const turn = beat.kind === "sweep" ? (1 - Math.cos(Math.PI * time)) / 2 : 0;
    const projection = P.project(xs, ys, plane.flat ? 0 : FIRST_ANGLE - Math.PI * turn);
    const scores = new Float32Array(story.rows.length).fill(NaN);
    story.searched.forEach((row, index) => (scores[row] = projection.score[index]));
    return { projection, scores, through };
  };

  const addDirection = (scene, moment, time) => {
    const { projection, through } = P.sweep(moment, time);
    const onLine = P.drawDirection(scene, projection, through);
    if (moment.beat.kind !== "project") return;
    moment.story.searched.forEach((row, index) => {
      const [x, y] = onLine(projection.along[index]);
      const { left, right, top, bottom } = scene.area;
      if (moment.story.rows.length <= 300) {
        const home = [scene.xs[row], scene.ys[row]];
        scene.pixelPath(`fall ${row}`, [home, [x, y]], {
          stroke: "--line",
          width: 1,
          from: [...home, ...home],
        });
      }
      if (x < left || x > right || y < top || y > bottom) scene.marks[row] = null;
      [scene.xs[row], scene.ys[row]] = [x, y];
    });
  };

  const addStep = (scene, { story, plane, beat: { kind, step } }, members) => {
    const lift = !plane.flat && step.y && plane.lift(step.x, step.y, members);
    if (!lift) return;
    const [across, up] = step.spreads.map((spread) => P.ELLIPSE_RADIUS * spread);
    scene.path(
      "first axis",
      [
        [-across, 0],
        [across, 0],
      ].map(lift),
      P.LINES.axis,
    );
    scene.path(
      "second axis",
      [
        [0, -up],
        [0, up],
      ].map(lift),
      P.LINES.axis,
    );
    // With more dimensions the box has no outline in this plane.
    if (story.rank === 2 && (kind === "box" || kind === "admit")) {
      const from = P.rectangle(...step.span).map(lift);
      scene.path("box", P.rectangle(...step.box).map(lift), { ...P.LINES.box, from });
    }
  };

  /** Whether the robust ellipse rests on a row. A batch counts only from the next fit on. */
  const isFitted = (story, { kind, run, step }, row) => {
    const joined = run.joined[row];
    if (kind === "reweight" || kind === "map") return story.final.kept[row];
    if (kind === "seed" || kind === "restart") return joined === 0;
    return joined >= 0 && (kind === "clump" || joined < step?.iteration);
  };

  P.dataScene = (moment, size, time) => {
    const { story, plane, beat, marks } = moment;
    const scene = plane.scene(size, "Data space").rows(plane.xs, plane.ys, marks, story.known);
    if (beat.kind === "project" || beat.kind === "sweep") {
      addDirection(scene, moment, time);
      return scene;
    }
    scene.labelPile().path("classical", plane.outline(story.searched), P.LINES.classical);
    const fitted = story.everyRow.filter((row) => isFitted(story, beat, row));
    if (fitted.length > 1) scene.path("subset", plane.outline(fitted), P.LINES.robust);
    if (beat.step) addStep(scene, moment, fitted);
    return scene;
  };
})();
