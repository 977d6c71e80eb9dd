/* Explore: the large plot, and the panels that say what it shows. */

import { find } from "../dom.js";
import * as linking from "../plots/linking.js";
import * as plots from "../plots/plots.js";
import * as bar from "../review/bar.js";
import * as selection from "../review/selection.js";
import { config } from "../shell/config.js";
import * as link from "../shell/link.js";
import * as settings from "../shell/settings.js";
import * as plot from "./plot.js";
import { keysOnReturn } from "./returning.js";
import * as words from "./words.js";

let alone = null; // the rows that were explored alone when the page was last on show

/** Back among all rows, those are selected again, unless others have been since. */
function reselect(root) {
  const [rows, subject] = [find(".alone", root)?.dataset.rows, selection.currentSubject()];
  if (!rows && alone?.subject === subject && !selection.count) selection.select(alone.rows);
  alone = rows ? { rows, subject } : null;
}

function keepView(signal) {
  const now = () => ({ keys: link.shared(), subject: selection.currentSubject(), selection: selection.own.encoded });
  const left = now();
  selection.onChange(() => (left.selection = selection.own.encoded), signal);
  link.keepView("explore", (keys) => keysOnReturn({ ...left, keys }, now(), config.sharedKeys));
}

export function start(root, signal) {
  reselect(root);
  settings.start(root, signal);
  plots.start(root, signal);
  linking.start(root, signal);
  bar.start(root, signal);
  plot.start(root, signal);
  words.start(root, signal);
  keepView(signal);
}
