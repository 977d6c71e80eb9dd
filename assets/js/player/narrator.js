/* The words round the pictures: caption, legend, the subset's tally, and notes on what is shown. */
import { el } from "../dom.js";
import { whole } from "../wording.js";
import { BEATS, chapterOf } from "./captions.js";
import { colouredWords, legendItems } from "./legend.js";
import { MARK_ORDER } from "./drawing/marks.js";
import { subsetAt } from "./story.js";

function legendOf({ story, beat: { kind }, marks }) {
  const present = (names) => names.filter((name) => marks.includes(name));
  const entries = kind === "map" ? present(MARK_ORDER) : [...BEATS[kind].legend];
  entries.push(...present(["barred", "clump", "idle"]));
  if (story.known) entries.push("known");
  if (kind === "project" || kind === "sweep") return entries;
  entries.push(["classical", "Classical ellipse"]);
  if (kind !== "start" && kind !== "depth") entries.push(["robust", "Robust ellipse"]);
  return entries;
}

export class Narrator {
  chapter = el("span.fp-chapter", { "data-test": "player-chapter" });
  name = el("span.fp-name");
  heading = el("p.fp-heading", {}, this.chapter, this.name);
  caption = el("p.fp-caption", { "data-test": "player-caption" });
  speech = el("div.fp-speech", { "aria-atomic": "true" }, this.heading, this.caption);
  legend = el("ul.fp-legend", { "aria-label": "Legend" });
  size = el("b", { "data-test": "subset-size" });
  bar = el("span.fp-bar", {}, el("i"), el("i"));
  known = el("b", { "data-test": "known-in-subset" });
  knownLine = el("p", {}, "Known outliers in it", this.known);
  tally = el("div.fp-tally", {}, el("p", {}, "In the subset", this.size), this.bar, this.knownLine);
  notes = el("p.fp-notes", { "data-test": "player-notes" });

  /** Screen readers hear each caption, but not while they stream by. */
  show(moment, playing) {
    const { story, beat } = moment;
    const { name, caption } = BEATS[beat.kind];
    const { size, known } = subsetAt(beat);
    this.speech.ariaLive = playing ? "off" : "polite";
    this.chapter.textContent = chapterOf(beat);
    this.name.textContent = name;
    this.caption.replaceChildren(...colouredWords(caption(story, beat)));
    this.legend.replaceChildren(...legendItems(legendOf(moment)));
    this.size.textContent = `${whole(size)} of ${whole(story.h)}`;
    this.bar.children[0].style.width = `${(100 * (size - known)) / story.h}%`;
    this.bar.children[1].style.width = `${(100 * known) / story.h}%`;
    this.knownLine.hidden = !story.known;
    this.known.textContent = `${whole(known)} of ${whole(story.knownCount)}`;
    this.known.className = known ? "fp-outside" : "";
    this.notes.textContent = story.notes.join(" ");
  }
}
