/* Keep asking the server about the link's sweep until it is done, cancelled or left. */
(() => {
  const firviz = (window.firviz ??= {});
  const lab = (firviz.lab ??= {});
  const actions = (firviz.actions ??= {});
  const PAUSE_MS = 60;
  let current = null; // the identity of the sweep on show
  let cancelled = null; // that of the one that the visitor stopped
  let asking = false;
  let due = false;

  const root = () => (firviz.url.page() === "lab" ? document.querySelector(".lab") : null);

  /** One request at a time: an abandoned one would go on starting runs after a Cancel. */
  async function follow() {
    due = true;
    if (asking) return;
    asking = true;
    try {
      while (due && root()) {
        due = false;
        if (await askOnce()) {
          due = true;
          await new Promise((resolve) => setTimeout(resolve, PAUSE_MS));
        }
      }
    } finally {
      asking = false;
    }
  }

  /** Says whether more is to come. An answer to a link that has since changed is dropped. */
  async function askOnce() {
    const answer = await firviz.api.call("lab/sweep", { cancelled }).catch((error) => error);
    if (due || !root()) return false;
    if (answer instanceof Error) {
      lab.showError(root(), answer.message);
      return false;
    }
    current = answer.identity;
    if (cancelled !== current) cancelled = null;
    const state = answer.done === answer.total ? "done" : cancelled ? "cancelled" : "running";
    lab.showSweep(root(), answer, state);
    lab.showChosen(root(), answer.chosen);
    return state === "running";
  }

  document.addEventListener("firviz:url", () => {
    if (!root()) return;
    root().dataset.run = "starting";
    follow();
  });

  actions["lab-cancel"] = (button) => {
    cancelled = cancelled ? null : current;
    button.firstChild.textContent = cancelled ? "Resume" : "Cancel";
    follow();
  };

  actions["lab-download"] = async () => {
    const text = await firviz.api.attempt("lab/csv");
    if (text) firviz.dom.download("firviz-lab.csv", text, "text/csv");
  };

  (window.dash_clientside ??= {}).lab = {
    start() {
      lab.restoreFocus();
      follow();
      return dash_clientside.no_update;
    },
  };
})();
