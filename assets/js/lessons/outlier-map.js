/* One row is dragged through the regions of an outlier map. */
(() => {
  const P = ((window.firviz ??= {}).player ??= {});
  const L = (window.firviz.lessons ??= {});

  const FAR = 200;
  const KINDS = ["regular", "good leverage", "orthogonal", "bad leverage"];
  const MEANINGS = {
    regular: "within both limits",
    "good leverage": "far along the component, but close to it",
    orthogonal: "far from the component, but not far along it",
    "bad leverage": "far along the component and far from it",
    hidden: "within both limits, yet far by its full distance",
  };

  const tint = (kind) => ({ fill: `--kind-${P.kindMark(kind)}`, tint: 0.11 });

  /** Each kind's range along the component and away from it, given the two limits. */
  const regions = (along, away) =>
    KINDS.map((kind, index) => [
      kind,
      index % 2 ? [along, FAR] : [0, along],
      index > 1 ? [away, FAR] : [0, away],
    ]);

  const planeScene = (size, fit, xs, ys, marks) => {
    const scene = L.planeScene(size, "Data space, with one component", fit.bounds).rows(
      xs,
      ys,
      marks,
    );
    const place = (points) => points.map((point) => L.onAxes(fit, point));
    for (const [kind, along, away] of regions(fit.sdLimit * fit.spreads[0], fit.odLimit)) {
      for (const [right, up] of [
        [1, 1],
        [1, -1],
        [-1, 1],
        [-1, -1],
      ]) {
        const corners = P.rectangle(along, away).map(([a, b]) => [a * right, b * up]);
        scene.path(`${kind} ${right} ${up}`, place(corners), tint(kind));
      }
    }
    const row = [xs.at(-1), ys.at(-1)];
    const score = (row[0] - fit.center[0]) * fit.axis[0] + (row[1] - fit.center[1]) * fit.axis[1];
    const [centre, foot] = place([
      [0, 0],
      [score, 0],
    ]);
    return scene
      .path(
        "component",
        place([
          [-FAR, 0],
          [FAR, 0],
        ]),
        { stroke: "--muted", width: 1 },
      )
      .path("along", [centre, foot], { stroke: "--kind-good-leverage", width: 3 })
      .path("away", [foot, row], { stroke: "--kind-orthogonal", width: 3 });
  };

  const mapScene = (size, fit, marks) => {
    const scene = P.outlierMap(size, fit, { marks, reach: fit.reach });
    for (const [kind, along, away] of regions(fit.sdLimit, fit.odLimit)) {
      scene.path(kind, P.rectangle(along, away), tint(kind));
      const corner = [Math.min(along[1], fit.reach[0]), Math.min(away[1], fit.reach[1])];
      scene.text(`${kind} label`, kind, corner, {
        colour: `--text-${P.kindMark(kind)}`,
        align: "right",
        shift: [-0.4, 0.8],
      });
    }
    return scene;
  };

  (L.widgets ??= {})["outlier-map"] = (lesson, data) => {
    const [plane, map] = ["plane", "map"].map((name) => lesson.view(name));
    const visited = new Set();
    const tally = P.el("p.fp-hint", { "data-test": "lesson-visited" });
    L.movableRow(lesson, plane, data, (fit, xs, ys) => {
      const marks = fit.kinds.map(P.kindMark);
      const kind = fit.kinds.at(-1);
      plane.show((size) => planeScene(size, fit, xs, ys, marks));
      map.show((size) => mapScene(size, fit, marks));
      visited.add(kind);
      const left = KINDS.filter((other) => !visited.has(other));
      tally.textContent = left.length
        ? `Still to visit: ${left.join(", ")}.`
        : "You have visited all four kinds.";
      lesson.say(
        `Your row is [${P.kindMark(kind)}|${kind}]: ${MEANINGS[kind]}. Its [good-leverage|score distance] is ${fit.sd.at(-1).toFixed(1)} ` +
          `(limit ${fit.sdLimit.toFixed(1)}) and its [orthogonal|orthogonal distance] ${fit.od.at(-1).toFixed(1)} (limit ${fit.odLimit.toFixed(1)}).`,
      );
    });
    map.spotlight([{ row: data.x.length - 1, text: "Your row" }]);
    return [L.card(lesson, [plane, map], KINDS.map(P.kindMark), tally)];
  };
})();
