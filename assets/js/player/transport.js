/* The buttons, the timeline and the keys that move the player. */
(() => {
  const P = ((window.firviz ??= {}).player ??= {});

  const SPEEDS = [0.5, 1, 2, 4, 8];

  P.Transport = class {
    constructor(player) {
      this.player = player;
      const button = (name, label, key, onclick) =>
        P.el(
          "button.fp-round",
          {
            type: "button",
            "aria-label": label,
            title: `${label} (${key})`,
            "data-test": `player-${name}`,
            onclick,
          },
          P.icon(name),
        );
      this.play = button("play", "Play", "Space", () => player.toggle());
      this.play.classList.add("fp-play");
      this.slider = P.el("input", {
        type: "range",
        min: 0,
        "aria-label": "Step",
        "data-test": "player-scrub",
        oninput: () => player.seek(this.slider.valueAsNumber),
      });
      this.chapters = P.el("div.fp-chapters", { "aria-hidden": "true" });
      this.speed = P.select(
        {
          "aria-label": "Speed",
          title: "Speed (− and +)",
          "data-test": "player-speed",
          onchange: () => player.setSpeed(+this.speed.value),
        },
        SPEEDS.map((speed) => [speed, `${speed}×`]),
        1,
      );
      const buttons = P.el(
        "div.fp-buttons",
        {},
        button("first", "Go to the start", "Home", () => player.seek(0)),
        button("back", "One beat back", "←", () => player.seek(player.index - 1)),
        this.play,
        button("forward", "One beat on", "→", () => player.seek(player.index + 1)),
        button("last", "Go to the end", "End", () => player.seek(Infinity)),
      );
      const expand =
        document.fullscreenEnabled &&
        button("expand", "Full screen", "F", () => this.#toggleFullScreen());
      const timeline = P.el("div.fp-timeline", {}, this.chapters, this.slider);
      const key = (name) => P.el("kbd", {}, name);
      this.keys = P.el("p.fp-keys", {}, key("Space"), " plays, ", key("←"), " ", key("→"), " step");
      this.element = P.el(
        "div.fp-transport",
        {},
        buttons,
        timeline,
        P.el("div.fp-buttons", {}, this.speed, expand),
      );
    }

    load({ beats }) {
      this.slider.max = beats.length - 1;
      const names = [...new Set(beats.map((beat) => beat.chapter))];
      const chapter = (name) => {
        const own = beats.filter((beat) => beat.chapter === name);
        const element = P.el("div", {}, P.el("span", {}, name));
        // The track starts and ends on a beat, so the outer chapters are half a beat shorter.
        element.style.setProperty(
          "--beats",
          own.length - (name === names[0] || name === names.at(-1) ? 0.5 : 0),
        );
        element.style.setProperty("--parts", own[0].step ? own.length / 4 : 1);
        return element;
      };
      this.chapters.replaceChildren(...names.map(chapter));
    }

    show(words) {
      const { index, playing, speed } = this.player;
      this.slider.value = index;
      this.slider.setAttribute("aria-valuetext", words);
      this.slider.parentElement.style.setProperty("--done", index / this.slider.max);
      this.speed.value = speed;
      const label = playing ? "Pause" : "Play";
      if (this.play.ariaLabel === label) return;
      Object.assign(this.play, { ariaLabel: label, title: `${label} (Space)` });
      this.play.replaceChildren(P.icon(label.toLowerCase()));
    }

    /** While the player is in sight, keys work from anywhere, except in a control that has its own use for them. */
    onKey(event) {
      const { player } = this;
      const { target, key } = event;
      if (event.defaultPrevented || event.ctrlKey || event.metaKey || event.altKey) return;
      const { top, bottom } = player.element.getBoundingClientRect();
      if (bottom < 0 || top > innerHeight) return;
      if (
        target !== this.slider &&
        target.closest(
          "input:not([type=checkbox]), select, textarea, [role=slider], [role=listbox], [role=dialog], .fp-history",
        )
      )
        return;
      if (key === " " && target.closest("button, summary, [type=checkbox]")) return;
      const changeSpeed = (by) =>
        player.setSpeed(SPEEDS[SPEEDS.indexOf(player.speed) + by] ?? player.speed);
      const stride = event.shiftKey ? 4 : 1;
      const action = {
        " ": () => player.toggle(),
        ArrowRight: () => player.seek(player.index + stride),
        ArrowLeft: () => player.seek(player.index - stride),
        Home: () => player.seek(0),
        End: () => player.seek(Infinity),
        "+": () => changeSpeed(1),
        "=": () => changeSpeed(1),
        "-": () => changeSpeed(-1),
        f: () => this.#toggleFullScreen(),
        // A presenter's remote sends these two.
        ...(document.fullscreenElement && {
          PageDown: () => player.seek(player.index + 1),
          PageUp: () => player.seek(player.index - 1),
        }),
      }[key];
      if (!action) return;
      event.preventDefault();
      action();
    }

    #toggleFullScreen() {
      if (document.fullscreenElement) document.exitFullscreen();
      else if (document.fullscreenEnabled) this.player.element.requestFullscreen();
    }
  };
})();
