/* The words round the pictures: caption, legend, the subset's tally, and notes on what is shown. */
(() => {
  const P = ((window.firviz ??= {}).player ??= {});

  const legendOf = (story, { kind }, marks) => {
    const present = new Set(marks);
    const entries =
      kind === "map" ? P.markOrder.filter((name) => present.has(name)) : [...P.BEATS[kind].legend];
    entries.push(...["barred", "clump", "idle"].filter((name) => present.has(name)));
    if (story.known) entries.push("known");
    if (kind === "project" || kind === "sweep") return entries;
    entries.push(["classical", "Classical ellipse"]);
    if (kind !== "start" && kind !== "depth") entries.push(["robust", "Robust ellipse"]);
    return entries;
  };

  P.Narrator = class {
    constructor() {
      this.chapter = P.el("span.fp-chapter", { "data-test": "player-chapter" });
      this.name = P.el("span.fp-name");
      this.caption = P.el("p.fp-caption", { "data-test": "player-caption" });
      this.speech = P.el(
        "div.fp-speech",
        { "aria-atomic": "true" },
        P.el("p.fp-heading", {}, this.chapter, this.name),
        this.caption,
      );
      this.legend = P.el("ul.fp-legend", { "aria-label": "Legend" });
      this.size = P.el("b", { "data-test": "subset-size" });
      this.bar = P.el("span.fp-bar", {}, P.el("i"), P.el("i"));
      this.known = P.el("b", { "data-test": "known-in-subset" });
      this.knownLine = P.el("p", {}, "Known outliers in it", this.known);
      this.tally = P.el(
        "div.fp-tally",
        {},
        P.el("p", {}, "In the subset", this.size),
        this.bar,
        this.knownLine,
      );
      this.notes = P.el("p.fp-notes", { "data-test": "player-notes" });
    }

    /** Returns the beat's title. Screen readers hear each caption, but not while they stream by. */
    show({ story, beat, marks }, playing) {
      const { name, says } = P.BEATS[beat.kind];
      const subset = story.subset(beat);
      this.speech.ariaLive = playing ? "off" : "polite";
      this.chapter.textContent = P.chapterOf(beat);
      this.name.textContent = name;
      this.caption.replaceChildren(...P.words(says(story, beat)));
      this.legend.replaceChildren(...P.legend(legendOf(story, beat, marks)));
      this.size.textContent = `${P.whole(subset.size)} of ${P.whole(story.h)}`;
      this.bar.children[0].style.width = `${(100 * (subset.size - subset.known)) / story.h}%`;
      this.bar.children[1].style.width = `${(100 * subset.known) / story.h}%`;
      this.knownLine.hidden = !story.known;
      this.known.textContent = `${P.whole(subset.known)} of ${P.whole(story.knownCount)}`;
      this.known.className = subset.known ? "fp-outside" : "";
      this.notes.textContent = story.notes.join(" ");
      return `${P.chapterOf(beat)}: ${name}`;
    }
  };
})();
