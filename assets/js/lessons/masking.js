/* Outliers are let into a table one by one, until they hide each other. */
(() => {
  const P = ((window.firviz ??= {}).player ??= {});
  const L = (window.firviz.lessons ??= {});

  (L.widgets ??= {}).masking = (lesson, { x, y, outliers, tables, farthest }) => {
    const views = ["plane", "classical", "robust"].map((name) => lesson.view(name));
    const plane = new P.Plane({ name: "X1", values: x }, { name: "X2", values: y });
    const rows = P.indices(x.length);
    const known = rows.map((row) => row < outliers);

    const show = (count) => {
      const { classical, robust } = tables[count - 1];
      const present = rows.filter((row) => row < count || row >= outliers);
      const spread = (values) => rows.map((row) => values[present.indexOf(row)]);
      const marksOf = ({ distance, limit }) =>
        spread(distance.map((value) => (value > limit ? "outside" : "row")));
      const distances = (title, fit, top) => (size) => {
        const axes = {
          x: { range: P.pad([1, x.length], 0.04), label: "Row" },
          y: { range: [0, top * 1.08], label: "Distance" },
        };
        const scene = new P.Scene(size, { title, ...axes });
        return P.addLimit(
          scene.rows(
            rows.map((row) => row + 1),
            spread(fit.distance),
            marksOf(fit),
            known,
          ),
          fit.limit,
        );
      };
      const space = (size) =>
        plane
          .scene(size, "Two of the three columns")
          .rows(x, y, spread(present.map(() => "row")), known)
          .path("classical", plane.outline(present), P.LINES.classical)
          .path(
            "robust",
            plane.outline(present.filter((_, index) => robust.distance[index] <= robust.limit)),
            P.LINES.robust,
          );
      [
        space,
        distances("Classical distances", classical, farthest.classical),
        distances("FIR's distances", robust, farthest.robust),
      ].forEach((compose, index) => views[index].show(compose, { glide: 400 }));
      lesson.say(
        `With ${P.count(count, "outlier")} in the table, [classical|the classical fit finds ${classical.found}] and [robust|FIR finds ${robust.found}].`,
      );
    };

    show(1);
    const legend = [
      "known",
      ["outside", "Past the limit"],
      ["classical", "Classical ellipse"],
      ["robust", "FIR's ellipse"],
    ];
    return [
      L.card(
        lesson,
        views,
        legend,
        L.slider("outliers", "Outliers in the table", { min: 1, max: outliers, value: 1 }, show),
      ),
    ];
  };
})();
