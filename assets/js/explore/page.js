/* Explore: the large plot, and the panels that say what it shows. */

import * as linking from "../plots/linking.js";
import * as plots from "../plots/plots.js";
import * as bar from "../review/bar.js";
import * as settings from "../shell/settings.js";
import * as plot from "./plot.js";
import * as words from "./words.js";

export function start(root, signal) {
  settings.start(root, signal);
  plots.start(root, signal);
  linking.start(root, signal);
  bar.start(root, signal);
  plot.start(root, signal);
  words.start(root, signal);
}
