/* The player: three linked views of a run of FIR, moved beat by beat, all in the browser.
 *
 *   firviz.player.mount(element, payload, {place, onMove})
 *
 * The payload comes from firviz.figures.player. A place is {step, row, x, y}, each part optional;
 * `onMove` is given the place whenever the player comes to rest. */
(() => {
  const P = ((window.firviz ??= {}).player ??= {});

  // Milliseconds at normal speed. Beats that repeat get less time than those with a new caption to read.
  const GLIDE = 700;
  const SWEEP = 5200;
  const FIRST_READING = 5000;
  const REPEAT = 1200;

  class Player {
    index = 0;
    playing = false;
    speed = 1;
    followed = null;
    #hovered = null;
    #timer = 0;
    #life = new AbortController();

    constructor(element, onMove) {
      this.element = element;
      this.onMove = onMove;
      this.views = ["data", "axes", "sorted"].map((name) => this.#makeView(name));
      this.pickers = P.el("span.fp-pickers");
      this.views[0].head.append(this.pickers);
      this.transport = new P.Transport(this);
      this.narrator = new P.Narrator();
      this.recipe = new P.Recipe();
      this.follower = new P.Follower((number) => this.follow(number));
      const { speech, legend, tally, notes } = this.narrator;
      element.classList.add("fp");
      const views = P.el(
        "div.fp-views",
        {},
        this.views.map((view) => view.element),
      );
      const main = P.el("div.fp-main", {}, speech, views, legend, this.transport.element);
      const side = P.el("div.fp-side", {}, tally, this.recipe.element, this.transport.keys);
      const stage = P.el("div.fp-stage.fp-with-side", {}, main, side, this.recipe.formula);
      element.replaceChildren(stage, this.follower.element, notes);
      const onKey = (event) => (element.isConnected ? this.transport.onKey(event) : this.destroy());
      document.addEventListener("keydown", onKey, { signal: this.#life.signal });
    }

    /** Shows another run, as near as it can to the given place. */
    load(payload, place) {
      const story = (this.story = new P.Story(payload));
      const named = (name) => story.series.find((series) => series.name === name);
      const chosen = [named(place.x), named(place.y)];
      this.#setPlane(
        chosen.every(Boolean) ? chosen : story.plane.map((index) => story.series[index]),
      );
      this.followed = +place.row || null;
      this.#hovered = null;
      this.transport.load(story);
      this.#go(story.find(place.step));
    }

    place() {
      const [x, y] = this.chosen.every(
        (series, axis) => series === this.story.series[this.story.plane[axis]],
      )
        ? []
        : this.chosen;
      return {
        step: this.index ? this.story.beats[this.index].id : null,
        row: this.followed,
        x: x?.name ?? null,
        y: y?.name ?? null,
      };
    }

    /** What is on show: the table's row numbers under each mark of the data view. */
    state() {
      const rows = {};
      this.views[0].scene.marks.forEach((mark, row) =>
        (rows[mark] ??= []).push(this.story.rows[row]),
      );
      const moving = this.views.some((view) => view.moving);
      return {
        ...this.place(),
        index: this.index,
        beats: this.story.beats.map((beat) => beat.id),
        playing: this.playing,
        moving,
        rows,
      };
    }

    seek(index) {
      this.playing = false;
      this.#go(index);
    }

    toggle() {
      this.playing = !this.playing;
      if (!this.playing) return this.#narrate();
      this.#go(this.#atEnd ? 0 : this.index + 1);
    }

    setSpeed(speed) {
      this.speed = speed;
      this.#narrate();
    }

    follow(number) {
      this.followed = number;
      this.#narrate();
    }

    destroy() {
      clearTimeout(this.#timer);
      this.#life.abort();
    }

    get #atEnd() {
      return this.index === this.story.beats.length - 1;
    }

    #makeView(name) {
      const view = new P.View(name, this.#life.signal);
      const hover = (row) => {
        if (row === this.#hovered) return;
        this.#hovered = row;
        view.canvas.style.cursor = row === null ? "" : "pointer";
        this.#spotlight();
      };
      view.canvas.addEventListener("pointermove", (event) => hover(view.rowAt(event)));
      view.canvas.addEventListener("pointerleave", () => hover(null));
      view.canvas.addEventListener("click", (event) => {
        const number = this.story.rows[view.rowAt(event)] ?? null;
        this.follow(number === this.followed ? null : number);
      });
      return view;
    }

    #choose(chosen) {
      this.chosen = chosen;
      // Where the plane is the whole table, the axes and the box should look square.
      this.plane = new P.Plane(chosen[0], chosen[1], this.story.rank === 2 ? 2.6 : undefined);
    }

    #setPlane(chosen) {
      const { series } = this.story;
      this.#choose(chosen);
      const choices = series.map(({ name }, index) => [index, name]);
      const picker = (label, axis) => {
        const onchange = ({ target }) => {
          this.#choose(this.chosen.with(axis, series[target.value]));
          this.#go(this.index);
        };
        return P.select(
          { "aria-label": label, title: label, "data-test": `plane-${"xy"[axis]}`, onchange },
          choices,
          series.indexOf(chosen[axis]),
        );
      };
      this.pickers.replaceChildren(...(series.length > 2 ? ["Across", "Up"].map(picker) : []));
    }

    #go(index) {
      const { story, plane, views } = this;
      this.index = P.clamp(index, 0, story.beats.length - 1);
      if (this.#atEnd) this.playing = false;
      const beat = story.beats[this.index];
      const dataSize = () => views[0].size ?? { width: 300, height: 300 };
      const moment = (this.moment = { story, plane, beat, marks: story.marks(beat), dataSize });
      const motion = {
        glide: Math.min(GLIDE, this.#dwell() * 0.75),
        lasts: beat.kind === "sweep" ? SWEEP / this.speed : 0,
      };
      [P.dataScene, P.axesScene, P.sortedScene].forEach((compose, view) =>
        views[view].show((size, time) => compose(moment, size, time), motion),
      );
      this.#narrate();
    }

    #dwell() {
      const { kind, step, previous, chapter } = this.story.beats[this.index];
      const news = kind === "admit" && step.filled && !previous?.filled;
      const repeats = !news && (previous || chapter === "Regrowth");
      return (kind === "sweep" ? SWEEP + REPEAT : repeats ? REPEAT : FIRST_READING) / this.speed;
    }

    /** Brings everything but the scenes up to date, and sets the clock for the next beat. */
    #narrate() {
      const { story, beat } = this.moment;
      this.transport.show(this.narrator.show(this.moment, this.playing));
      this.recipe.show(P.BEATS[beat.kind].line);
      this.follower.show(story, beat, this.followed);
      this.#spotlight();
      Object.assign(this.element.dataset, { test: "player", step: beat.id, playing: this.playing });
      clearTimeout(this.#timer);
      const advance = () => (this.element.isConnected ? this.#go(this.index + 1) : this.destroy());
      if (this.playing) this.#timer = setTimeout(advance, this.#dwell());
      else this.onMove?.(this.place());
    }

    #spotlight() {
      const rows = new Set([this.story.rows.indexOf(this.followed), this.#hovered ?? -1]);
      const spotlights = [...rows]
        .filter((row) => row >= 0)
        .map((row) => ({ row, text: this.story.name(row) }));
      for (const view of this.views) view.spotlight(spotlights);
    }
  }

  /** Puts a player in the element, or gives the one already there another run and keeps its place. */
  P.mount = (element, payload, { place, onMove } = {}) => {
    place ??= element.player?.place() ?? {};
    element.player ??= new Player(element, onMove);
    element.player.load(payload, place);
    return element.player;
  };
})();
