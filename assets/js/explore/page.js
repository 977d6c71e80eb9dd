/* Explore: the large plot, and the panels that say what it shows. */

import * as dash from "../adapter/dash.js";
import { find, on } from "../dom.js";
import * as linking from "../plots/linking.js";
import * as plots from "../plots/plots.js";
import * as bar from "../review/bar.js";
import * as api from "../shell/api.js";
import * as settings from "../shell/settings.js";
import * as status from "../shell/status.js";

export function start(root, signal) {
  settings.start(root, signal);
  plots.start(root, signal);
  linking.start(root, signal);
  bar.start(root, signal);

  const plot = find(".explore-plot .plot-canvas", root);
  status.onCurrent(() => api.attempt("explore").then((figure) => figure && plots.show(plot, figure)), signal);
  let drawn = false;
  on(root, "firviz:drawn", ".explore-plot .plot-canvas", () => drawn || dash.send("plots-drawn", (drawn = true), signal));
}
