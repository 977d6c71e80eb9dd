/* The direction onto which rows are projected to find their depth. It is worked out in pixels, so
 * that right angles look right; depth is the same in any such stretch. */
import { median, project } from "../drawing/geometry.js";
import { LINES } from "../drawing/marks.js";

export const MOST_MADS = 9; // where the axes that count MADs end
const FIRST_ANGLE = -0.45;
const FAR = 3000; // pixels

function searchedPixels(story, plane, size) {
  const scene = plane.scene(size, "");
  const xs = story.searched.map((row) => scene.x(plane.xs[row]));
  const ys = story.searched.map((row) => scene.y(plane.ys[row]));
  return { size, xs, ys, through: [median(xs), median(ys)] };
}

/** The searched rows along the direction of the opening, `time` of the way through its half turn. */
export function projectionAt(moment, time) {
  const { story, plane, beat } = moment;
  const size = moment.dataSize();
  if (moment.pixels?.size !== size) moment.pixels = searchedPixels(story, plane, size);
  const { xs, ys, through } = moment.pixels;
  const turn = beat.kind === "sweep" ? (1 - Math.cos(Math.PI * time)) / 2 : 0;
  const projection = project(xs, ys, plane.flat ? 0 : FIRST_ANGLE - Math.PI * turn);
  const scores = new Float32Array(story.rows.length).fill(NaN);
  story.searched.forEach((row, index) => (scores[row] = projection.score[index]));
  return { projection, scores, through };
}

/** Draws a direction through a pixel, with the median and the band of one MAD on each side.
 * Returns a function from a place along the line to its pixel. */
export function addDirection(scene, { dx, dy, median: middle, mad }, through) {
  const aside = through[1] * dx - through[0] * dy;
  const at = (along, off = 0) => [along * dx - (aside + off) * dy, along * dy + (aside + off) * dx];
  const across = (along) => [at(along, -FAR), at(along, FAR)];
  scene.pixelPath("mad", [...across(middle - mad), ...across(middle + mad).reverse()], LINES.mad);
  scene.pixelPath("median", across(middle), LINES.median);
  scene.pixelPath("direction", [at(middle - FAR), at(middle + FAR)], { ...LINES.axis, over: false });
  return at;
}
