/* The player on tables that defeat it, with the other methods' results. */
(() => {
  const P = ((window.firviz ??= {}).player ??= {});
  const L = (window.firviz.lessons ??= {});

  (L.widgets ??= {}).failures = (lesson, first) => {
    const host = L.playerHost(lesson);
    const show = ({ player, step, outliers, taken }) => {
      P.mount(host, player, { place: { step } });
      const counts = Object.entries(taken).map(
        ([method, count]) => `${method} [${count ? "outside" : "member"}|${count || "none"}]`,
      );
      lesson.say(
        `Of the ${outliers} outliers, each method's subset takes in: ${counts.join(", ")}.`,
      );
    };
    show(first);
    const choice = L.choice("Case", first.cases, (name) => lesson.ask({ case: name }, show));
    return [P.el("div.fl-bar", {}, choice, lesson.readout), host];
  };
})();
