/* Starts a saved animation, which keeps its place after the # of its address. */
(() => {
  const P = ((window.firviz ??= {}).player ??= {});

  const remember = (place) => {
    const parts = new URLSearchParams(Object.entries(place).filter(([, value]) => value !== null));
    try {
      history.replaceState(null, "", `#${parts}`);
    } catch {
      // A preview in a mail program has no address to change.
    }
  };

  P.openSaved = () => {
    const button = document.getElementById("theme");
    const setDark = (dark) => {
      document.documentElement.dataset.bsTheme = dark ? "dark" : "light";
      button.ariaPressed = dark;
    };
    setDark(matchMedia("(prefers-color-scheme: dark)").matches);
    button.addEventListener("click", () => setDark(button.ariaPressed === "false"));
    const payload = JSON.parse(document.getElementById("payload").textContent);
    const place = Object.fromEntries(new URLSearchParams(location.hash.slice(1)));
    P.mount(document.getElementById("player"), payload, { place, onMove: remember });
  };
})();
