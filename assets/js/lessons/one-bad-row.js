/* One row is dragged about, and the classical axes follow it. */
(() => {
  const P = ((window.firviz ??= {}).player ??= {});
  const L = (window.firviz.lessons ??= {});

  const addAxes = (scene, name, fit, look) => {
    const [long, short] = fit.spreads.map((spread) => 2.5 * spread);
    const ends = (points) => points.map((point) => L.onAxes(fit, point));
    scene.path(
      `${name} first`,
      ends([
        [-long, 0],
        [long, 0],
      ]),
      look,
    );
    scene.path(
      `${name} second`,
      ends([
        [0, -short],
        [0, short],
      ]),
      look,
    );
  };

  (L.widgets ??= {})["one-bad-row"] = (lesson, data) => {
    const view = lesson.view("plane");
    L.movableRow(lesson, view, data, (fit, xs, ys) => {
      const marks = xs.map((_, row) => (row === xs.length - 1 ? "batch" : "row"));
      view.show((size) => {
        const scene = L.planeScene(
          size,
          `${xs.length - 1} good rows, and one of yours`,
          data.bounds,
        ).rows(xs, ys, marks);
        addAxes(scene, "robust", fit.robust, { stroke: "--accent", width: 3.5 });
        addAxes(scene, "classical", fit.classical, {
          ...P.LINES.classical,
          width: 2.5,
          over: true,
        });
        return scene;
      });
      lesson.say(
        `This one row turns [classical|the classical axes by ${P.whole(fit.classical.turn)}°] ` +
          `and [robust|those of FIR by ${P.whole(fit.robust.turn)}°].`,
      );
    });
    return [
      L.card(
        lesson,
        [view],
        [
          ["batch", "Your row"],
          ["classical", "Classical axes"],
          ["robust", "FIR's axes"],
        ],
      ),
    ];
  };
})();
