/* The player, under sliders for the batch size and the subset's share. */
(() => {
  const P = ((window.firviz ??= {}).player ??= {});
  const L = (window.firviz.lessons ??= {});

  (L.widgets ??= {}).box = (lesson, first) => {
    const host = L.playerHost(lesson);
    let opening = null;
    const show = ({ player, step, iterations, turnedAway, filled, taken }) => {
      // It shows the box at its busiest, until the reader moves elsewhere.
      const moved = host.player && host.player.place().step !== opening;
      P.mount(host, player, moved ? {} : { place: { step } });
      opening = moved ? null : step;
      lesson.say(
        `FIR needs ${P.count(iterations, "iteration")}. The box turns away [outside|${P.count(turnedAway, "row")}] that distance alone would admit, ` +
          `and ${filled ? `runs short by ${P.count(filled, "row")}` : "never runs short"}. ` +
          `The subset ends with ${taken ? `[outside|${P.count(taken, "outlier")}]` : "[member|no outlier]"}.`,
      );
    };
    show(first);
    const sliders = L.settings(first.settings, first, (settings) => lesson.ask(settings, show));
    return [P.el("div.fl-bar", {}, P.el("div.fl-controls", {}, sliders), lesson.readout), host];
  };
})();
