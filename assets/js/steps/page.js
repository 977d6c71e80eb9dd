/* The Steps page: fetches the run for the link, and keeps the player's place in the link. */
import { download, el, find, onActions } from "../dom.js";
import { Player } from "../player/player.js";
import * as selection from "../review/selection.js";
import { attempt } from "../shell/api.js";
import * as link from "../shell/link.js";
import { isStale, onReady } from "../shell/status.js";
import * as toasts from "../shell/toasts.js";

function remember(place) {
  // While the link is ahead of the page, the place belongs to a run that is on its way out.
  if (link.page() !== "steps" || isStale()) return;
  const isInLink = ([key, value]) => link.get(key) === (value && String(value));
  if (Object.entries(place).every(isInLink)) return;
  try {
    link.update(place, { quiet: true });
  } catch {
    // Safari refuses more than a few changes a second; the next move will catch up.
  }
}

export function start(root, signal) {
  if (selection.only() && !link.get("row")) link.update({ row: selection.only() }, { quiet: true });
  const host = find(".steps-player", root);
  if (!host) return; // a saved model has no run
  const player = new Player(signal, remember);
  let latest = 0;

  async function load() {
    const turn = ++latest;
    host.ariaBusy = "true";
    const payload = await attempt("steps");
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

  const catchUpLink = () => player.story && remember(player.place());
  onActions(root, {
    async "copy-step"() {
      catchUpLink();
      try {
        await navigator.clipboard.writeText(location.href);
        toasts.say("Copied a link to this step.");
      } catch {
        // Only secure pages get the clipboard.
        toasts.say("The address bar holds the link to this step; copy it from there.");
      }
    },
    async "save-animation"() {
      catchUpLink();
      const file = await attempt("animation");
      if (file) download(file.name, file.html, "text/html");
    },
  });
  onReady(load, signal);
}
