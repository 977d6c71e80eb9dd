/* The Steps page: fetches the run for the link, and keeps the player's place in the link. */
(() => {
  const firviz = (window.firviz ??= {});
  const actions = (firviz.actions ??= {});
  let player = null;
  let latest = 0;

  const remember = (place) => {
    // While the link is ahead of the page, the place belongs to a run that is on its way out.
    if (firviz.url.page() !== "steps" || document.documentElement.dataset.state === "stale") return;
    const isInLink = ([key, value]) => firviz.url.get(key) === (value && String(value));
    if (Object.entries(place).every(isInLink)) return;
    try {
      firviz.url.update(place, { quiet: true });
    } catch {
      // Safari refuses more than a few changes a second; the next move will catch up.
    }
  };

  async function show(host) {
    const { el, mount } = firviz.player;
    const turn = ++latest;
    host.ariaBusy = true;
    const payload = await firviz.api.attempt("steps");
    if (turn !== latest || !host.isConnected) return;
    host.ariaBusy = false;
    if (!payload || !host.contains(player?.element ?? null)) {
      player?.destroy();
      const retry = el("button.fp-button", { onclick: () => show(host) }, "Load the steps again");
      host.replaceChildren(payload ? el("div") : retry);
    }
    if (!payload) return;
    // The link holds the place, except in mid-play.
    const linked = Object.fromEntries(new URLSearchParams(location.search));
    const place = host.firstChild.player?.playing ? undefined : linked;
    player = mount(host.firstChild, payload, { place, onMove: remember });
  }

  actions["copy-step"] = async () => {
    if (player) remember(player.place());
    try {
      await navigator.clipboard.writeText(location.href);
      firviz.toasts.say("Copied a link to this step.");
    } catch {
      // Only secure pages get the clipboard.
      firviz.toasts.say("The address bar holds the link to this step; copy it from there.");
    }
  };

  actions["save-animation"] = async () => {
    const file = await firviz.api.attempt("animation");
    if (file) firviz.dom.download(file.name, file.html, "text/html");
  };

  (window.dash_clientside ??= {}).steps = {
    show(ready, page) {
      if (ready) firviz.dom.whenPresent(`#${page} .steps-player`, show);
      return dash_clientside.no_update;
    },
  };
})();
