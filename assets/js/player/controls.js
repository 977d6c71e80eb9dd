/* The buttons, the timeline and the keys that move the player. */
import { el, svg } from "../dom.js";

const SPEEDS = [0.5, 1, 2, 4, 8];
const USE_KEYS =
  "input:not([type=checkbox]), select, textarea, [role=slider], [role=listbox], [role=dialog], .fp-history";
const ICONS = {
  first: "M6 5v14M18 5l-8 7 8 7",
  back: "M15 5l-8 7 8 7",
  play: "M8 5v14l11-7z",
  pause: "M8 5v14M16 5v14",
  forward: "M9 5l8 7-8 7",
  last: "M18 5v14M6 5l8 7-8 7",
  expand: "M4 9V4h5M20 9V4h-5M4 15v5h5M20 15v5h-5",
};

export function roundButton(name, label, key, onclick) {
  const picture = { viewBox: "0 0 24 24", class: "fp-icon", "aria-hidden": "true" };
  const words = { "aria-label": label, title: `${label} (${key})`, "data-test": `player-${name}` };
  const icon = svg("svg", picture, svg("path", { d: ICONS[name] }));
  return el("button.fp-round", { type: "button", ...words, onclick }, icon);
}

export function showPlaying(button, playing, key) {
  const label = playing ? "Pause" : "Play";
  Object.assign(button, { ariaLabel: label, title: `${label} (${key})` });
  button.querySelector("path").setAttribute("d", playing ? ICONS.pause : ICONS.play);
}

/** Choices are [value, text]; `onPick` is given the value as text. */
export function select(test, label, choices, onPick) {
  const options = choices.map(([value, text]) => el("option", { value }, text));
  const onchange = ({ target }) => onPick(target.value);
  return el("select.fp-field", { "aria-label": label, title: label, "data-test": test, onchange }, options);
}

export class Controls {
  /** @param {import("./player.js").Player} player */
  constructor(player, signal) {
    this.player = player;
    this.play = roundButton("play", "Play", "Space", () => player.toggle());
    this.play.classList.add("fp-play");
    const oninput = () => player.seek(this.slider.valueAsNumber);
    this.slider = el("input", { type: "range", "aria-label": "Step", "data-test": "player-scrub", oninput });
    this.chapters = el("div.fp-chapters", { "aria-hidden": "true" });
    this.timeline = el("div.fp-timeline", {}, this.chapters, this.slider);
    const speeds = SPEEDS.map((speed) => [speed, `${speed}×`]);
    this.speed = select("player-speed", "Speed", speeds, (speed) => player.setSpeed(+speed));
    this.speed.title = "Speed (− and +)";
    const buttons = [
      roundButton("first", "Go to the start", "Home", () => player.seek(0)),
      roundButton("back", "One beat back", "←", () => player.seek(player.index - 1)),
      this.play,
      roundButton("forward", "One beat on", "→", () => player.seek(player.index + 1)),
      roundButton("last", "Go to the end", "End", () => player.seek(Infinity)),
    ];
    const expand = roundButton("expand", "Full screen", "F", () => this.#toggleFullScreen());
    const extras = el("div.fp-buttons", {}, this.speed, document.fullscreenEnabled && expand);
    this.element = el("div.fp-transport", {}, el("div.fp-buttons", {}, buttons), this.timeline, extras);
    const key = (name) => el("kbd", {}, name);
    this.keys = el("p.fp-keys", {}, key("Space"), " plays, ", key("←"), " ", key("→"), " step");
    document.addEventListener("keydown", (event) => this.#onKey(event), { signal });
  }

  load({ beats }) {
    this.slider.max = beats.length - 1;
    const names = [...new Set(beats.map((beat) => beat.chapter))];
    const chapter = (name) => {
      const own = beats.filter((beat) => beat.chapter === name);
      const element = el("div", {}, el("span", {}, name));
      // The track starts and ends on a beat, so the outer chapters are half a beat shorter.
      const outer = name === names[0] || name === names.at(-1);
      element.style.setProperty("--beats", own.length - (outer ? 0.5 : 0));
      element.style.setProperty("--parts", own[0].step ? own.length / 4 : 1);
      return element;
    };
    this.chapters.replaceChildren(...names.map(chapter));
  }

  show(title) {
    const { index, playing, speed } = this.player;
    this.slider.value = index;
    this.slider.setAttribute("aria-valuetext", title);
    this.timeline.style.setProperty("--done", index / this.slider.max);
    this.speed.value = speed;
    showPlaying(this.play, playing, "Space");
  }

  /** While the player is in sight, keys work from anywhere, except in a control that has its own use for them. */
  #onKey(event) {
    const { player } = this;
    const { target, key } = event;
    if (event.defaultPrevented || event.ctrlKey || event.metaKey || event.altKey) return;
    const { top, bottom } = player.element.getBoundingClientRect();
    if (bottom <= 0 || top > innerHeight) return;
    if (target !== this.slider && target.closest(USE_KEYS)) return;
    if (key === " " && target.closest("button, summary, [type=checkbox]")) return;
    const changeSpeed = (by) => player.setSpeed(SPEEDS[SPEEDS.indexOf(player.speed) + by] ?? player.speed);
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
}
