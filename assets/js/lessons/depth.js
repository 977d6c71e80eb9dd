/* A direction is turned by hand, in search of a row's worst. */
(() => {
  const P = ((window.firviz ??= {}).player ??= {});
  const L = (window.firviz.lessons ??= {});

  const HALF_TURN = 180;

  (L.widgets ??= {}).depth = (lesson, { x, y, bounds, examples }) => {
    const [plane, curve] = ["plane", "curve"].map((name) => lesson.view(name));
    const radians = (degrees) => (degrees * Math.PI) / HALF_TURN;
    const away = P.indices(HALF_TURN + 1).map((degrees) =>
      P.project(x, y, radians(degrees)).score.map(Math.abs),
    );
    const highest = Math.max(...examples.flatMap(({ row }) => away.map((scores) => scores[row])));
    const tried = new Set([0]);
    let [example, angle, dragging] = [examples[0], 0, false];

    const planeScene = (size) => {
      const marks = x.map((_, row) => (row === example.row ? "batch" : "row"));
      const scene = L.planeScene(size, "Drag to turn the direction", bounds).rows(x, y, marks);
      // On the screen y runs downwards, which reverses angles.
      const projection = P.project(x.map(scene.x), y.map(scene.y), -radians(angle));
      const onLine = P.drawDirection(scene, projection, [scene.x(0), scene.y(0)]);
      x.forEach((_, row) => {
        const look =
          row === example.row
            ? { stroke: "--kind-orthogonal", width: 2 }
            : { stroke: "--line", width: 1 };
        scene.pixelPath(
          `fall ${row}`,
          [[scene.xs[row], scene.ys[row]], onLine(projection.along[row])],
          look,
        );
      });
      return scene;
    };

    const curveScene = (size) => {
      const scene = new P.Scene(size, {
        title: "How far out the row is",
        x: { range: [-4, HALF_TURN + 4], label: "Direction, in degrees" },
        y: { range: [0, highest * 1.12], label: "MADs from the median" },
      }).rows([angle], [away[angle][example.row]], ["batch"]);
      for (const degrees of tried) {
        if (!tried.has(degrees + 1)) continue;
        const piece = [degrees, degrees + 1].map((at) => [at, away[at][example.row]]);
        scene.path(`curve ${degrees}`, piece, { stroke: "--kind-orthogonal", width: 2.5 });
      }
      scene.horizontal("worst", worst(), P.LINES.limit);
      return scene.text("worst label", "worst so far", [HALF_TURN, worst()], {
        align: "right",
        shift: [0, -0.8],
      });
    };

    const worst = () => Math.max(...[...tried].map((degrees) => away[degrees][example.row]));

    const show = () => {
      plane.show(planeScene);
      curve.show(curveScene);
      const verdict =
        tried.size > 0.95 * HALF_TURN
          ? `Its worst is ${worst().toFixed(1)}, so its depth is 1 / (1 + ${worst().toFixed(1)}) = ${(1 / (1 + worst())).toFixed(2)}. FIR's own directions give ${example.depth.toFixed(2)}.`
          : `Its worst so far is ${worst().toFixed(1)}: keep turning.`;
      lesson.say(
        `At ${angle}°, [batch|the row] is ${away[angle][example.row].toFixed(1)} MADs from [median|the median]. ${verdict}`,
      );
    };

    const turn = (degrees) => {
      // A drag that crosses 180° comes round to 0° without passing the angles between.
      const [low, high] = [Math.min(angle, degrees), Math.max(angle, degrees)];
      const wraps = dragging && high - low > HALF_TURN / 2;
      const passed = (at) => (wraps ? at <= low || at >= high : at >= low && at <= high);
      for (const at of P.indices(HALF_TURN + 1).filter(passed)) tried.add(at);
      angle = degrees;
      show();
    };

    const slider = L.slider(
      "angle",
      "Direction",
      { min: 0, max: HALF_TURN, value: 0, format: (degrees) => `${degrees}°` },
      turn,
    );
    L.onDrag(plane, ([across, up]) => {
      dragging = true;
      slider.set(
        Math.round((Math.atan2(up, across) * HALF_TURN) / Math.PI + HALF_TURN) % HALF_TURN,
      );
      dragging = false;
    });
    const choice = L.choice(
      "Row",
      examples.map(({ name }) => [name, `The ${name} row`]),
      (name) => {
        example = examples.find((other) => other.name === name);
        show();
      },
    );
    show();
    return [
      L.card(
        lesson,
        [plane, curve],
        [
          ["batch", "The row"],
          ["median", "Median"],
          ["mad", "One MAD each way"],
        ],
        slider,
        choice,
      ),
    ];
  };
})();
