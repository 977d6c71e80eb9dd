/* Compare: linked plots, the table, the review, and the settings. */

import * as dash from "../adapter/dash.js";
import { on, onActions } from "../dom.js";
import * as linking from "../plots/linking.js";
import * as plots from "../plots/plots.js";
import * as bar from "../review/bar.js";
import * as downloads from "../review/downloads.js";
import * as selection from "../review/selection.js";
import * as api from "../shell/api.js";
import * as link from "../shell/link.js";
import * as settings from "../shell/settings.js";
import * as grid from "./grid.js";

export function start(root, signal) {
  if (/^[1-9]\d{0,7}$/.test(link.get("row"))) {
    selection.select([Number(link.get("row"))]);
    link.update({ row: null }, { quiet: true });
  }
  settings.start(root, signal);
  plots.start(root, signal);
  linking.start(root, signal);
  bar.start(root, signal);
  const table = grid.start(root, signal);
  downloads.start(root, signal, { listedRows: table.listedRows });

  // What lies below the first plots is built once they are drawn, so as not to delay them.
  let drawn = false;
  on(root, "firviz:drawn", "[data-plot$=-map]", () => {
    if (!drawn) dash.send("plots-drawn", (drawn = true), signal);
  });

  onActions(root, {
    enlarge: (button) => (button.ariaPressed = button.closest(".method").classList.toggle("enlarged")),
    coalition({ dataset: { methods } }, event) {
      selection.selectAnswer(api.attempt("coalition", { methods }), { how: event.shiftKey ? "add" : "replace" });
    },
    async firmness() {
      if (!(await api.attempt("firmness"))) return;
      table.reveal("runs");
      link.update({ firm: 1 }, { replace: true });
    },
  });
}
