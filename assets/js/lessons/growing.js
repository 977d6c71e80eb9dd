/* FDB's subset and FIR's, side by side at each size. */
(() => {
  const P = ((window.firviz ??= {}).player ??= {});
  const L = (window.firviz.lessons ??= {});

  const NAMES = { fdb: "FDB takes the deepest", fir: "FIR grows from the deepest" };

  (L.widgets ??= {}).growing = (lesson, { x, y, known, stages }) => {
    const views = { fdb: lesson.view("fdb"), fir: lesson.view("fir") };
    const plane = new P.Plane(
      { name: "First component", values: x },
      { name: "Second component", values: y },
    );
    const outliers = P.indices(x.length).filter((row) => known[row]);
    const clump = P.moments(x, y, outliers);

    const show = (index) => {
      const stage = stages[index];
      const taken = {};
      for (const [method, view] of Object.entries(views)) {
        const subset = new Set(stage[method]);
        const marks = x.map((_, row) => (subset.has(row) ? "member" : "candidate"));
        taken[method] = outliers.filter((row) => subset.has(row)).length;
        const label = {
          colour: taken[method] ? "--text-bad-leverage" : "--ink",
          align: "left",
          shift: [1.4, 0],
        };
        const compose = (size) =>
          plane
            .scene(size, NAMES[method])
            .rows(x, y, marks, known)
            .path("subset", plane.outline(stage[method]), P.LINES.robust)
            .text(
              "clump",
              `${outliers.length} outliers, ${taken[method] || "none"} taken`,
              [clump.x, clump.y],
              label,
            );
        view.show(compose, { glide: 400 });
      }
      const holds = (method) =>
        `[${taken[method] ? "outside" : "member"}|${taken[method] ? P.count(taken[method], "outlier") : "no outlier"}]`;
      lesson.say(
        `At ${stage.size} rows, FDB's subset holds ${holds("fdb")} and FIR's holds ${holds("fir")}.`,
      );
    };

    show(0);
    const range = {
      min: 0,
      max: stages.length - 1,
      value: 0,
      format: (index) => stages[index].size,
    };
    const legend = [
      "member",
      ["candidate", "Not taken"],
      "known",
      ["robust", "The subset's ellipse"],
    ];
    return [
      L.card(
        lesson,
        Object.values(views),
        legend,
        L.slider("size", "Rows in the subset", range, show),
      ),
    ];
  };
})();
