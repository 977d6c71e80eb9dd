/* Buttons with a data-action, controls with a data-setting, and the theme. */
(() => {
  const firviz = (window.firviz ??= {});
  const actions = (firviz.actions ??= {});
  const SLIDER_MS = 120;
  let sliding = null; // the timer of a slider that is being dragged

  document.addEventListener("click", (event) => {
    const button = event.target.closest("[data-action]");
    if (button) actions[button.dataset.action]?.(button, event);
  });

  function write(control, options) {
    const key = control.closest("[data-setting]").dataset.setting;
    const value = control.type === "checkbox" ? Number(control.checked) : control.value;
    const blank = control.type === "number" && value === "" && control.placeholder;
    firviz.url.update({ [key]: blank ? 0 : value }, options);
  }

  // One drag is one entry in the history, however many refits it takes.
  let dragged = null;
  document.addEventListener("input", ({ target }) => {
    if (target.type !== "range" || !target.closest("[data-setting]")) return;
    target.parentElement.querySelector("output").textContent = target.value;
    sliding ??= setTimeout(() => {
      sliding = null;
      write(target, { replace: dragged === target });
      dragged = target;
    }, SLIDER_MS);
  });

  document.addEventListener("change", ({ target }) => {
    if (!target.closest("[data-setting]")) return;
    if (target.type === "range") {
      const unsent = sliding !== null;
      clearTimeout(sliding);
      sliding = null;
      if (unsent) write(target, { replace: dragged === target });
      dragged = null;
    } else if (target.reportValidity()) {
      write(target);
    }
  });

  function applyTheme(theme) {
    Object.assign(document.documentElement.dataset, { bsTheme: theme, agThemeMode: theme });
    document.dispatchEvent(new CustomEvent("firviz:theme"));
  }

  const prefersDark = matchMedia("(prefers-color-scheme: dark)");
  const followSystem = () =>
    applyTheme(localStorage.getItem("firviz-theme") ?? (prefersDark.matches ? "dark" : "light"));
  prefersDark.addEventListener("change", followSystem);
  followSystem();

  actions.theme = () => {
    const theme = document.documentElement.dataset.bsTheme === "dark" ? "light" : "dark";
    localStorage.setItem("firviz-theme", theme);
    applyTheme(theme);
  };

  actions.copy = async (button) => {
    const source = button.parentElement.querySelector("code");
    getSelection().selectAllChildren(source);
    try {
      await navigator.clipboard.writeText(source.textContent);
      firviz.toasts.say("Copied.");
    } catch {
      // Only secure pages get the clipboard.
      firviz.toasts.say("Selected: press Ctrl+C to copy.");
    }
  };
})();
