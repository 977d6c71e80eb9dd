/* The player's place in an address, and the start of a saved animation. */
(() => {
  const P = ((window.firviz ??= {}).player ??= {});

  /** Options for `mount` that keep the place in the address's "search" or "hash". */
  P.keepPlaceIn = (part) => {
    const read = () => new URLSearchParams(location[part].slice(1));
    const onMove = (place) => {
      const [address, query] = [new URL(location), read()];
      for (const [name, value] of Object.entries(place)) {
        if (value === null) query.delete(name);
        else query.set(name, value);
      }
      if (String(query) === String(read())) return;
      address[part] = query;
      try {
        history.replaceState(history.state, "", address);
      } catch {
        // Safari refuses more than a few changes a second; the next move will catch up.
      }
    };
    return { place: Object.fromEntries(read()), onMove };
  };

  P.openSaved = () => {
    const button = document.getElementById("theme");
    const setDark = (dark) => {
      document.documentElement.dataset.bsTheme = dark ? "dark" : "light";
      button.ariaPressed = dark;
    };
    setDark(matchMedia("(prefers-color-scheme: dark)").matches);
    button.addEventListener("click", () => setDark(button.ariaPressed === "false"));
    P.mount(document.getElementById("player"), JSON.parse(document.getElementById("payload").textContent), P.keepPlaceIn("hash"));
  };
})();
