/* The player: three linked views of a run of FIR, moved beat by beat, all in the browser. */
import { el } from "../dom.js";
import { useMarks } from "../wording.js";
import { BEATS, chapterOf } from "./captions.js";
import { Controls, select } from "./controls.js";
import { Follower } from "./follower.js";
import { clamp } from "./drawing/geometry.js";
import { Narrator } from "./narrator.js";
import { Plane } from "./drawing/plane.js";
import { Predictor } from "./predictor.js";
import { Pseudocode } from "./pseudocode.js";
import { dataScene } from "./scenes/data.js";
import { scoresScene } from "./scenes/scores.js";
import { sortedScene } from "./scenes/sorted.js";
import { findBeat, marksAt, readStory, rowName } from "./story.js";
import { View } from "./drawing/view.js";

/** A beat's id, the number of the row followed, and the names of data space's coordinates.
 * @typedef {{step?: string, row?: string | number, x?: string, y?: string}} Place */

// Milliseconds at normal speed. Beats that repeat get less time than those with a new caption to read.
const GLIDE = 700;
const SWEEP = 5200;
const FIRST_READING = 5000;
const REPEAT = 1200;

export class Player {
  /** @type {import("./story.js").Story} */
  story = null;
  index = 0;
  playing = false;
  speed = 1;
  followed = null;
  narrator = new Narrator();
  pseudocode = new Pseudocode();
  follower = new Follower((number) => this.follow(number));
  predictor = new Predictor(this);
  pickers = el("span.fp-pickers");
  #hovered = null;
  #timer = 0;

  /** The caller puts `element` on the page, and loads a run.
   * @param {AbortSignal} signal Ends the player.
   * @param {(place: Place) => void} [onRest] Is told the place whenever the player comes to rest. */
  constructor(signal, onRest) {
    this.onRest = onRest;
    this.views = ["data", "axes", "sorted"].map((name) => this.#watchPointer(new View(name, signal)));
    this.views[0].head.append(this.pickers);
    this.controls = new Controls(this, signal);
    const { speech, legend, tally, notes } = this.narrator;
    this.narrator.heading.append(this.predictor.opener);
    const views = el("div.fp-views", {}, this.views.map((view) => view.element));
    const main = el("div.fp-main", {}, speech, this.predictor.element, views, legend, this.controls.element);
    const side = el("div.fp-side", {}, tally, this.pseudocode.element, this.controls.keys);
    const stage = el("div.fp-stage.fp-with-side", {}, main, side, this.pseudocode.formula);
    this.element = el("div.fp", { "data-test": "player" }, stage, this.follower.element, notes);
    this.element.player = this; // for tests and benchmarks
    signal.addEventListener("abort", () => clearTimeout(this.#timer));
  }

  /** Shows another run: at the given place, or else as near as it can to the present one. */
  load(payload, place = this.story ? this.place() : {}) {
    useMarks(payload.marks);
    this.story = readStory(payload);
    this.#hovered = null;
    this.controls.load(this.story);
    this.goTo(place);
  }

  /** @param {Place} place */
  goTo({ step, row, x, y }) {
    const { series, plane } = this.story;
    const named = [x, y].map((name) => series.findIndex((other) => other.name === name));
    this.#setPlane(named.includes(-1) ? plane : named);
    const choices = series.map(({ name }, index) => [index, name]);
    const picker = (label, axis) => {
      const element = select(`plane-${"xy"[axis]}`, label, choices, (index) => {
        this.#setPlane(this.chosen.with(axis, +index));
        this.#showBeat(this.index);
      });
      return Object.assign(element, { value: this.chosen[axis] });
    };
    this.pickers.replaceChildren(...(series.length > 2 ? ["Across", "Up"].map(picker) : []));
    this.followed = +row || null;
    this.#showBeat(findBeat(this.story, step));
  }

  /** @returns {Place} With null for each part that is as the player opens. */
  place() {
    const { series, plane, beats } = this.story;
    const asOpened = this.chosen.every((index, axis) => index === plane[axis]);
    const [x, y] = asOpened ? [null, null] : this.chosen.map((index) => series[index].name);
    return { step: this.index ? beats[this.index].id : null, row: this.followed, x, y };
  }

  seek(index) {
    this.playing = false;
    this.#showBeat(index);
  }

  toggle() {
    this.playing = !this.playing;
    if (this.playing) this.#showBeat((this.index + 1) % this.story.beats.length);
    else this.refresh();
  }

  setSpeed(speed) {
    this.speed = speed;
    this.refresh();
  }

  follow(number) {
    this.followed = number;
    this.refresh();
  }

  #watchPointer(view) {
    const hover = (row) => {
      if (row === this.#hovered) return;
      this.#hovered = row;
      view.canvas.style.cursor = row === null ? "" : "pointer";
      this.#highlight();
    };
    view.canvas.addEventListener("pointermove", (event) => hover(view.rowAt(event)));
    view.canvas.addEventListener("pointerleave", () => hover(null));
    view.canvas.addEventListener("click", (event) => {
      const row = view.rowAt(event);
      if (this.predictor.isAsking) return void (row === null || this.predictor.toggle(row));
      const number = this.story.rows[row] ?? null;
      this.follow(number === this.followed ? null : number);
    });
    return view;
  }

  #setPlane(chosen) {
    const [across, up] = chosen.map((index) => this.story.series[index]);
    this.chosen = chosen;
    // Where the plane is the whole table, the axes and the box should look square.
    this.plane = new Plane(across, up, this.story.rank === 2 ? 2.6 : undefined);
  }

  #showBeat(index) {
    const { story, plane, views } = this;
    this.index = clamp(index, 0, story.beats.length - 1);
    if (this.index === story.beats.length - 1) this.playing = false;
    const beat = story.beats[this.index];
    const dataSize = () => views[0].size ?? { width: 300, height: 300 };
    // All that a scene or a caption is made from.
    const moment = (this.moment = { story, plane, beat, marks: marksAt(story, beat), dataSize });
    const glide = Math.min(GLIDE, this.#beatDuration() * 0.75);
    const lasts = beat.kind === "sweep" ? SWEEP / this.speed : 0;
    [dataScene, scoresScene, sortedScene].forEach((compose, view) =>
      views[view].show((size, time) => compose(moment, size, time), { glide, lasts }),
    );
    this.refresh();
  }

  #beatDuration() {
    const { kind, step, previous, again } = this.moment.beat;
    const firstFilling = kind === "admit" && step.filled && !previous?.filled;
    const repeats = !firstFilling && (previous || again);
    return (kind === "sweep" ? SWEEP + REPEAT : repeats ? REPEAT : FIRST_READING) / this.speed;
  }

  /** Brings everything but the scenes up to date, and sets the clock for the next beat. */
  refresh() {
    const { moment, playing } = this;
    const { name, line } = BEATS[moment.beat.kind];
    this.narrator.show(moment, playing);
    this.controls.show(`${chapterOf(moment.beat)}: ${name}`);
    this.pseudocode.show(line, moment, this.story.rows.indexOf(this.followed));
    this.predictor.show(moment, playing);
    this.follower.show(moment, this.followed);
    this.#highlight();
    Object.assign(this.element.dataset, { step: moment.beat.id, playing });
    clearTimeout(this.#timer);
    if (playing) this.#timer = setTimeout(() => this.#showBeat(this.index + 1), this.#beatDuration());
    else this.onRest?.(this.place());
  }

  #highlight() {
    const rows = [...new Set([this.story.rows.indexOf(this.followed), this.#hovered ?? -1])];
    const highlights = rows.filter((row) => row >= 0).map((row) => ({ row, text: rowName(this.story, row) }));
    const guesses = this.predictor.marked.map((row) => ({ row, text: rows.includes(row) ? "" : String(this.story.rows[row]) }));
    for (const view of this.views) view.highlight([...guesses, ...highlights]);
  }
}
