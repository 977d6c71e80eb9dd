/* The controls that do more than write one key of the link. */
(() => {
  const firviz = (window.firviz ??= {});
  const lab = (firviz.lab ??= {});
  const actions = (firviz.actions ??= {});
  let focused = null; // finds the control that had the page built anew

  document.addEventListener("change", ({ target }) => {
    if (target.id !== "lab-sweep") return;
    focused = "#lab-sweep";
    firviz.url.update({ sweep: target.value, values: null, at: null }, { rebuild: true });
  });

  document.addEventListener("click", ({ target }) => {
    const preset = target.closest(".lab-preset a");
    if (preset) focused = `.lab-preset a[href="${CSS.escape(preset.getAttribute("href"))}"]`;
  });

  lab.restoreFocus = () => {
    if (focused) [...document.querySelectorAll(focused)].at(-1)?.focus();
    focused = null;
  };

  actions["lab-toggle"] = (button) => {
    button.ariaPressed = String(button.ariaPressed !== "true");
    const hidden = [...button.parentElement.querySelectorAll("[aria-pressed=false]")];
    const hide = hidden.map((one) => one.dataset.method).join(",") || "none";
    firviz.url.update({ hide }, { replace: true });
  };
})();
