/* Starts a saved animation, which keeps its place after the # of its address. */
import { find } from "../dom.js";
import { Player } from "./player.js";

const { payload, place: savedPlace } = JSON.parse(find("#data").textContent);

const placeInAddress = () =>
  location.hash ? Object.fromEntries(new URLSearchParams(location.hash.slice(1))) : savedPlace;

function remember(place) {
  // The first step is named too, since no # at all means the place where the file was saved.
  const parts = Object.entries({ ...place, step: place.step ?? "start" });
  try {
    history.replaceState(null, "", `#${new URLSearchParams(parts.filter(([, value]) => value))}`);
  } catch {
    // A preview in a mail program has no address to change.
  }
}

function setDark(dark) {
  document.documentElement.dataset.bsTheme = dark ? "dark" : "light";
  find("#theme").ariaPressed = String(dark);
}

setDark(matchMedia("(prefers-color-scheme: dark)").matches);
find("#theme").addEventListener("click", () => setDark(find("#theme").ariaPressed === "false"));

const player = new Player(new AbortController().signal, remember);
find("main").append(player.element);
player.load(payload, placeInAddress());
addEventListener("hashchange", () => {
  player.playing = false;
  player.goTo(placeInAddress());
});
