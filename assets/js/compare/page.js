/* Compare's settings, reviews and downloads. */
(() => {
  const firviz = (window.firviz ??= {});
  const actions = (firviz.actions ??= {});
  const DONE = { confirmed: "Confirmed.", dismissed: "Dismissed.", undecided: "Decision taken back.", note: "Note saved." };
  let settingsOpen = false;
  let built = null; // the page's element, to notice when it has been built anew
  let reviewing = Promise.resolve();

  function showSettings(open) {
    settingsOpen = open;
    document.getElementById("settings").hidden = !open;
    document.querySelector("[data-action=settings]").ariaExpanded = open;
    if (open) dash_clientside.set_props("settings-wanted", { data: true });
  }

  /** Dash hides a dropdown's tab stop from screen readers, though its label names it. */
  const tabStops = new MutationObserver(() => {
    for (const stop of document.querySelectorAll(".dash-dropdown-focus-target")) stop.ariaHidden = null;
  });

  async function review(action, selection, note) {
    const token = await firviz.api.attempt("review", { action, selection, note });
    if (!token) return;
    firviz.url.update({ review: token }, { replace: true });
    if (DONE[action]) firviz.toasts.say(DONE[action]);
    if (action === "leave-out") {
      firviz.selection.clear();
      firviz.toasts.say("Left out, and refitted.", { Undo: () => queueReview("undo") });
    }
  }

  /** One after another: the first decision makes the review that the next one adds to. */
  function queueReview(action) {
    const [selection, note] = [firviz.selection.encoded, document.getElementById("note")?.value];
    reviewing = reviewing.then(() => review(action, selection, note));
  }

  async function download(what) {
    await reviewing;
    const value = (id) => document.getElementById(id).value;
    const csv = document.querySelector("#export-format option[value$=csv]").value;
    const address = await firviz.api.attempt("export", {
      content: what === "chosen" ? value("export-content") : what,
      format: what === "chosen" ? value("export-format") : csv,
      selection: firviz.selection.encoded,
      ticket: crypto.getRandomValues(new Uint32Array(4)).join("-"),
    });
    if (address) firviz.dom.make("a", { href: address, download: "" }).click();
  }

  document.addEventListener("click", ({ target }) => {
    const { review: action, export: what } = target.closest("[data-review], [data-export]")?.dataset ?? {};
    if (action) queueReview(action);
    if (what) download(what);
  });
  document.addEventListener("keydown", ({ key, target }) => {
    if (key === "Enter" && target.id === "note") queueReview("note");
  });

  actions.settings = () => showSettings(!settingsOpen);
  actions.firmness = async () => {
    if (await firviz.api.attempt("firmness")) firviz.url.update({ firm: 1 }, { replace: true });
  };

  (window.dash_clientside ??= {}).compare = {
    chooseColumns(positions, id) {
      const key = id.replace("setting-", "");
      if (positions.length || key !== "columns") firviz.url.update({ [key]: firviz.url.spellRanges(positions) });
      return dash_clientside.no_update;
    },
    refreshGrid(_, ready) {
      const page = document.getElementById("compare");
      if (page && page !== built) {
        built = page;
        tabStops.observe(document.getElementById("settings"), { childList: true, subtree: true });
        showSettings(settingsOpen);
        document.dispatchEvent(new CustomEvent("firviz:compare"));
      }
      if (page && ready) firviz.grid.refresh();
      return dash_clientside.no_update;
    },
  };
})();
