/* The Steps page: fetches FIR's run or the race for the link, and keeps its place in the link. */
import { el, find, onActions } from "../dom.js";
import { Player } from "../player/player.js";
import { Race } from "../race/race.js";
import * as selection from "../review/selection.js";
import { attempt } from "../shell/api.js";
import * as link from "../shell/link.js";
import { isStale, onReady } from "../shell/status.js";
import { useMarks } from "../wording.js";
import { copyLink, saveAnimation, writePlace } from "./sharing.js";

function remember(place) {
  // While the link is ahead of the page, the place belongs to a run that is on its way out.
  if (link.page() === "steps" && !isStale()) writePlace(place);
}

/** Whoever cancels the wait for a slow method gets the race of the others. */
const fetchRace = async () => (await attempt("race")) ?? attempt("race", { hurried: true });

export function start(root, signal) {
  if (selection.only() && !link.get("row")) link.update({ row: selection.only() }, { quiet: true });
  const host = find(".steps-player", root);
  if (!host) return; // a saved model has no run
  const isRace = "race" in host.dataset;
  const player = isRace ? new Race(signal, remember) : new Player(signal, remember);
  let latest = 0;
  signal.addEventListener("abort", () => useMarks(".,")); // the lessons draw the same axes

  async function load() {
    const turn = ++latest;
    host.ariaBusy = "true";
    const payload = await (isRace ? fetchRace() : attempt("steps"));
    if (turn !== latest || signal.aborted) return;
    host.ariaBusy = "false";
    if (!payload) {
      if (player.playing) player.toggle();
      return host.replaceChildren(el("button.fp-button", { onclick: load }, "Load the steps again"));
    }
    if (!player.element.isConnected) host.replaceChildren(player.element);
    // The link holds the place, except in mid-play.
    const linked = Object.fromEntries(new URLSearchParams(link.query()));
    player.load(payload, player.playing ? player.place() : linked);
  }

  const fromHere = (action) => () => {
    if (player.element.isConnected) remember(player.place());
    action();
  };
  onActions(root, { "copy-step": fromHere(copyLink), "save-animation": fromHere(saveAnimation) });
  onReady(load, signal);
}
