/* What the lessons' pictures are made of, and how one is started.
 *
 * A widget is `(lesson, data) => elements`, where `data` is the server's first answer. */
(() => {
  const P = ((window.firviz ??= {}).player ??= {});
  const L = (window.firviz.lessons ??= {});
  let current = null;

  const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };

  class Lesson {
    #life = new AbortController();
    #waiting = null;
    #busy = false;

    constructor(host, name) {
      this.host = host;
      this.name = name;
      this.signal = this.#life.signal;
      this.readout = P.el("p.fl-readout", { role: "status", "data-test": "lesson-readout" });
      this.problem = P.el("p.fl-problem", { role: "alert", "data-test": "lesson-problem" });
    }

    end() {
      this.#life.abort();
    }

    view(name) {
      return new P.View(name, this.signal);
    }

    say(sentence) {
      this.readout.replaceChildren(...P.words(sentence));
    }

    /** Asks the server to refit. One question is out at a time; of those that queue up, only the last is sent. */
    async ask(question, onAnswer) {
      this.#waiting = { question, onAnswer };
      if (this.#busy) return;
      this.#busy = this.host.ariaBusy = true;
      while (this.#waiting) {
        const next = this.#waiting;
        this.#waiting = null;
        const request = { lesson: this.name, ...next.question };
        const answer = await firviz.api
          .call("lesson", request, { signal: this.signal })
          .catch((error) => error);
        if (this.signal.aborted) return;
        this.problem.textContent = answer instanceof Error ? answer.message : "";
        if (answer instanceof Error) this.host.append(this.problem);
        else next.onAnswer(answer);
      }
      this.#busy = this.host.ariaBusy = false;
    }
  }

  const start = (host) => {
    const name = host.dataset.lesson;
    current?.end();
    const lesson = (current = new Lesson(host, name));
    host.replaceChildren();
    lesson.ask({}, (data) => {
      host.replaceChildren(...L.widgets[name](lesson, data), lesson.problem);
      host.dataset.showing = name;
    });
    const contents = document.querySelector(".fl-contents");
    contents.scrollLeft =
      contents.querySelector("[aria-current=page]").offsetLeft - contents.clientWidth / 3;
    scrollTo(0, 0);
  };

  (window.dash_clientside ??= {}).learn = {
    show(name) {
      firviz.dom.whenPresent(`#lesson-picture[data-lesson="${name}"]`, start);
      return dash_clientside.no_update;
    },
  };

  /** A card of views, with a readout above them and a legend and controls below. */
  L.card = (lesson, views, legend, ...controls) => {
    const stage = P.el(
      "div.fp-stage",
      {},
      lesson.readout,
      P.el(
        "div.fp-views",
        {},
        views.map((view) => view.element),
      ),
      P.el("ul.fp-legend", { "aria-label": "Legend" }, P.legend(legend)),
      controls.length > 0 && P.el("div.fl-controls", {}, controls),
    );
    return P.el("div.fp.fl-card", {}, stage);
  };

  /** A labelled slider; `set(value)` moves it from outside. */
  L.slider = (name, label, { format = String, ...range }, onInput) => {
    const output = P.el("span.fl-value", {}, format(range.value));
    const oninput = () => {
      output.textContent = format(input.valueAsNumber);
      onInput(input.valueAsNumber);
    };
    const input = P.el("input", {
      type: "range",
      ...range,
      "data-test": `lesson-${name}`,
      oninput,
    });
    const set = (value) => {
      input.value = value;
      oninput();
    };
    return Object.assign(P.el("label.fl-slider", {}, P.el("span", {}, label), input, output), {
      set,
    });
  };

  /** Buttons of which one is down; choices are [value, label]. */
  L.choice = (label, choices, onPick) => {
    const buttons = choices.map(([value, text], index) => {
      const onclick = () => {
        buttons.forEach((button, other) => (button.ariaPressed = other === index));
        onPick(value);
      };
      return P.el(
        "button.fp-button",
        {
          type: "button",
          "aria-pressed": String(index === 0),
          "data-test": `choose-${value}`,
          onclick,
        },
        text,
      );
    });
    return P.el("div.fl-choice", { role: "group", "aria-label": label }, buttons);
  };

  L.button = (name, label, onclick) =>
    P.el("button.fp-button", { type: "button", "data-test": `lesson-${name}`, onclick }, label);

  /** Reports a press, and the drag that follows, as a point of the view's own plane. */
  L.onDrag = (view, onPoint) => {
    const report = (event) => onPoint(view.valueAt(event), event);
    view.canvas.classList.add("fl-grab");
    view.canvas.addEventListener("pointerdown", (event) => {
      if (event.button !== 0) return;
      view.canvas.setPointerCapture(event.pointerId);
      report(event);
    });
    view.canvas.addEventListener(
      "pointermove",
      (event) => view.canvas.hasPointerCapture(event.pointerId) && report(event),
    );
  };

  /** Lets the view take the focus, and reports arrow keys as steps [across, up]. */
  L.onArrows = (view, help, onStep) => {
    Object.assign(view.canvas, { tabIndex: 0, role: "application", ariaDescription: help });
    view.canvas.addEventListener("keydown", (event) => {
      if (!ARROWS[event.key]) return;
      event.preventDefault();
      onStep(ARROWS[event.key].map((step) => step * (event.shiftKey ? 4 : 1)));
    });
  };

  /** A plane whose last row can be dragged, or moved with the arrow keys; the server refits as it goes.
   * `draw(fit, xs, ys)` is called at once on each move, and again when the new fit has come. */
  L.movableRow = (lesson, view, first, draw) => {
    const { x: xs, y: ys } = first;
    const last = xs.length - 1;
    let fit = first;
    const move = (point) => {
      [xs[last], ys[last]] = point.map((value, axis) =>
        P.clamp(value, ...view.scene.range["xy"[axis]]),
      );
      draw(fit, xs, ys);
      lesson.ask({ x: xs[last], y: ys[last] }, (answer) => draw((fit = answer), xs, ys));
    };
    L.onDrag(view, move);
    L.onArrows(view, "The arrow keys move the ringed row.", ([across, up]) =>
      move([xs[last] + across / 2, ys[last] + up / 2]),
    );
    view.spotlight([{ row: last, text: "Drag me" }]);
    draw(fit, xs, ys);
  };

  /** A scene with equal scales, showing at least `bounds` each way from the origin. */
  L.planeScene = (size, title, bounds) => {
    const [x, y] = bounds.map((bound, axis) => ({
      range: [-1.04 * bound, 1.04 * bound],
      label: "xy"[axis],
    }));
    return new P.Scene(size, { title, x, y, equal: true });
  };

  /** The point at the given scores on a fit's first axis and across it. */
  L.onAxes = ({ center: [x, y], axis: [dx, dy] }, [along, across]) => [
    x + along * dx - across * dy,
    y + along * dy + across * dx,
  ];

  /** Sliders for m and α, which report {m, alpha} as they move. */
  L.settings = (settings, { largestBatch }, onChange) => {
    const change = (name) => (value) => onChange(Object.assign(settings, { [name]: value }));
    return [
      L.slider(
        "m",
        "Batch size m",
        { min: 3, max: largestBatch, step: 1, value: settings.m },
        change("m"),
      ),
      L.slider(
        "alpha",
        "Subset share α",
        {
          min: 0.5,
          max: 0.95,
          step: 0.05,
          value: settings.alpha,
          format: (share) => share.toFixed(2),
        },
        change("alpha"),
      ),
    ];
  };

  /** A host for a player that goes when the lesson does. */
  L.playerHost = (lesson, selector = "div.fl-player") => {
    const host = P.el(selector);
    lesson.signal.addEventListener("abort", () => host.player?.destroy());
    return host;
  };
})();
