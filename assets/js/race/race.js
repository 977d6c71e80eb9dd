/* The race: each method's subset in one plane, step by step. */
import { el } from "../dom.js";
import { roundButton, showPlaying } from "../player/controls.js";
import { clamp, indices } from "../player/drawing/geometry.js";
import { colouredWords, legendItems } from "../player/legend.js";
import { LINES } from "../player/drawing/marks.js";
import { unpack } from "../player/payload.js";
import { Plane } from "../player/drawing/plane.js";
import { View } from "../player/drawing/view.js";
import { useMarks, whole } from "../wording.js";
import { Lanes } from "./lanes.js";
import { laneCaption, marked, outcome, stateAt } from "./wording.js";

const STEP_MS = 900;

export class Race {
  element = el("div.fp.fr", { "data-test": "race" });
  moment = 0;
  playing = false;
  #timer = 0;
  #ending = new AbortController();

  /** `onRest` is told the step on show, whenever the race comes to rest. */
  constructor(signal, onRest) {
    this.onRest = onRest;
    signal.addEventListener("abort", () => this.#stop());
  }

  /** It opens at its end, which says most; `of` names a method to stand out. */
  load(payload, { step = null, of = null } = {}) {
    this.#stop();
    this.#ending = new AbortController();
    useMarks(payload.marks);
    const race = (this.race = unpack(payload));
    const [across, up] = race.plane.map((index) => race.series[index]);
    this.plane = new Plane(across, up);
    this.pictured = race.lanes.filter((lane) => lane.isResult);
    this.views = this.pictured.map(({ method }) => new View(`race-${method}`, this.#ending.signal));
    this.captions = this.pictured.map(({ method }, at) => {
      this.views[at].element.classList.toggle("fr-chosen", method === of);
      return this.views[at].element.appendChild(el("p.fr-caption", { "data-test": `race-${method}` }));
    });
    const pick = (lane) => {
      this.pictured = this.pictured.map((other) => (other.method === lane.method ? lane : other));
      this.#show(this.moment);
    };
    this.lanes = new Lanes(race, (moment) => this.seek(moment), pick);
    this.play = roundButton("play", "Play", "Enter", () => this.toggle());
    this.play.classList.add("fp-play");
    this.lanes.foot.append(this.play);
    const [ringed, taken] = race.areKnown ? ["Known outlier", "Outlier in the subset"] : ["Flagged by every robust method", "Flagged, in the subset"];
    const legend = ["member", ["candidate", "Not taken"], ["barred", taken], ["known", ringed], ["robust", "The subset's ellipse"]];
    const notes = [
      `A bar's height is the subset's size, and its red part the ${marked(race)}s in it; ▼ marks the first of them. DetMCD keeps the start with the least determinant (✓); choose another to see it above.`,
      !race.areKnown && race.knownCount && "No outliers are known for this table, and some rows are flagged by chance.",
      race.shown < race.fitted && `The pictures show ${whole(race.shown)} of the ${whole(race.fitted)} rows; the counts are of all.`,
      !race.methods.detmcd && "DetMCD has not been fitted, and so is left out.",
    ];
    const stage = [
      el("p.fp-speech", { "data-test": "race-outcome" }, colouredWords(outcome(race))),
      el("div.fp-views", {}, this.views.map((view) => view.element)),
      el("ul.fp-legend", { "aria-label": "Legend" }, legendItems(legend)),
      this.lanes.element,
    ];
    this.element.replaceChildren(el("div.fp-stage", {}, stage), el("p.fp-notes", {}, notes.filter(Boolean).join(" ")));
    const asked = +step > 0 ? race.moments.findIndex((each) => each >= +step) : -1;
    this.seek(asked < 0 ? Infinity : asked);
  }

  place = () => ({ step: this.moment < this.race.moments.length - 1 ? this.race.moments[this.moment] : null });

  seek(moment) {
    this.playing = false;
    this.#show(moment);
  }

  toggle() {
    this.playing = !this.playing;
    this.#show(this.playing ? (this.moment + 1) % this.race.moments.length : this.moment);
  }

  #stop() {
    clearTimeout(this.#timer);
    this.#ending.abort();
  }

  #show(moment) {
    const { race, plane } = this;
    this.moment = clamp(moment, 0, race.moments.length - 1);
    if (this.moment === race.moments.length - 1) this.playing = false;
    this.pictured.forEach((lane, at) => {
      const { members } = stateAt(lane, this.moment);
      const rows = indices(members.length);
      const marks = rows.map((row) => (members[row] ? (race.known[row] ? "barred" : "member") : "candidate"));
      const subset = rows.filter((row) => members[row]);
      const compose = (size) => {
        const scene = plane.scene(size, race.methods[lane.method]).rows(plane.xs, plane.ys, marks, race.known).labelPile();
        return subset.length > 2 ? scene.path("subset", plane.outline(subset), LINES.robust) : scene;
      };
      this.views[at].show(compose, { glide: 400 });
      this.captions[at].replaceChildren(...colouredWords(laneCaption(race, lane, this.moment)));
    });
    this.lanes.show(this.moment, this.pictured);
    showPlaying(this.play, this.playing, "Enter");
    Object.assign(this.element.dataset, { step: race.moments[this.moment], playing: this.playing });
    clearTimeout(this.#timer);
    if (this.playing) this.#timer = setTimeout(() => this.#show(this.moment + 1), STEP_MS);
    else this.onRest(this.place());
  }
}
