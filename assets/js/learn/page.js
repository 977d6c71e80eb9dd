/* The Learn page: starts the picture of the lesson on show. */
import { find } from "../dom.js";
import { box } from "./box.js";
import { depth } from "./depth.js";
import { draw } from "./draw.js";
import { failures } from "./failures.js";
import { growing } from "./growing.js";
import { Lesson } from "./lesson.js";
import { masking } from "./masking.js";
import { oneBadRow } from "./one-bad-row.js";
import { fourKinds } from "./outlier-map.js";
import { wrongCell } from "./wrong-cell.js";

/** A picture makes its elements from the server's first answer.
 * @type {Record<string, (lesson: Lesson, answer: any) => Element[]>} */
const PICTURES = {
  "one-bad-row": oneBadRow, masking, depth, growing, box, "outlier-map": fourKinds, failures,
  "wrong-cell": wrongCell, draw,
};

export function start(root, signal) {
  const host = find("#lesson-picture", root);
  const lesson = new Lesson(host, signal);
  host.replaceChildren();
  lesson.ask({}, (answer) => {
    host.replaceChildren(...PICTURES[lesson.name](lesson, answer));
    host.dataset.showing = lesson.name;
  });
  const contents = find(".fl-contents", root);
  contents.scrollLeft = find("[aria-current=page]", contents).offsetLeft - contents.clientWidth / 3;
  scrollTo(0, 0);
}
