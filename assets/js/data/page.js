/* The Data page's paste box, simulator and overrides of the reading. */
(() => {
  const firviz = (window.firviz ??= {});
  const actions = (firviz.actions ??= {});
  const PATIENCE_FRAMES = 300;
  let changed = null; // where the user was, to go back there once the page is built anew

  actions["read-pasted"] = () => {
    const cells = document.getElementById("paste-box").value;
    firviz.upload.send(new Blob([cells]), "Pasted cells.tsv");
  };

  // Cells pasted anywhere on the page land in the box.
  document.addEventListener("paste", (event) => {
    const box = document.getElementById("paste-box");
    const cells = event.clipboardData.getData("text/plain");
    if (!box || event.target.closest?.("input, textarea") || !cells.trim().includes("\n")) return;
    box.value = cells;
    box.nextElementSibling.focus();
  });

  actions["show-simulator"] = () => document.querySelector("#simulator select").focus();

  actions.simulate = async () => {
    const body = {};
    for (const entry of document.querySelectorAll("#simulator [data-argument]")) {
      const control = entry.querySelector("input, select");
      if (!control.reportValidity()) return;
      body[entry.dataset.argument] = control.type === "number" ? control.valueAsNumber : control.value;
    }
    const link = await firviz.api.attempt("data/simulation", body);
    if (!link) return;
    firviz.url.go(link);
    scrollTo(0, 0);
  };

  document.addEventListener("keydown", ({ key, target }) => {
    if (key === "Enter" && target.matches("#simulator input")) actions.simulate();
  });

  document.addEventListener("click", ({ target }) => {
    if (target.closest(".data-samples a")) scrollTo(0, 0);
  });

  document.addEventListener("change", ({ target }) => {
    const key = target.closest("[data-reading]")?.dataset.reading;
    if (!key || !target.reportValidity()) return;
    changed = { key, opening: Boolean(document.querySelector(".data-opening[open]")) };
    const isAuto = target.type === "checkbox" ? !target.checked : target.value === "*";
    const value = isAuto ? null : target.type === "checkbox" ? 1 : target.value;
    // These stand in the link as positions, which another reading may move.
    const stale = key === "codes" ? {} : { columns: null, log: null, label: null };
    // What was set for one sheet does not hold for another.
    if (key === "sheet") stale.header = null;
    firviz.url.update({ ...stale, [key]: value });
  });

  function show(shown) {
    if (changed) {
      document.querySelector(`[data-reading=${changed.key}] :is(input, select)`)?.focus();
      document.querySelector(".data-opening")?.toggleAttribute("open", changed.opening);
      changed = null;
    }
    if (shown.columns) firviz.columnList.show(shown);
  }

  (window.dash_clientside ??= {}).data = {
    show(shown) {
      firviz.dom.whenPresent(`[data-build="${shown.build}"]`, () => show(shown), PATIENCE_FRAMES);
      return dash_clientside.no_update;
    },
  };
})();
