/* The first view: the rows in their own space. */
import { crossedAxes, ELLIPSE_RADIUS, rectangle } from "../drawing/geometry.js";
import { LINES } from "../drawing/marks.js";
import { addDirection, projectionAt } from "./direction.js";

const MOST_DROP_LINES = 300;

function addProjection(scene, moment, time) {
  const { story, beat } = moment;
  const { projection, through } = projectionAt(moment, time);
  const onLine = addDirection(scene, projection, through);
  if (beat.kind !== "project") return scene;
  const { left, right, top, bottom } = scene.area;
  story.searched.forEach((row, index) => {
    const [x, y] = onLine(projection.along[index]);
    const start = [scene.xs[row], scene.ys[row]];
    if (story.rows.length <= MOST_DROP_LINES)
      scene.pixelPath(`drop ${row}`, [start, [x, y]], { ...LINES.drop, from: [...start, ...start] });
    if (x < left || x > right || y < top || y > bottom) scene.marks[row] = null;
    [scene.xs[row], scene.ys[row]] = [x, y];
  });
  return scene;
}

function addStep(scene, { story, plane, beat: { kind, step } }, members) {
  const toPlane = !plane.flat && step.y && plane.fromScores(step.x, step.y, members);
  if (!toPlane) return;
  const axes = crossedAxes(step.spreads.map((spread) => ELLIPSE_RADIUS * spread));
  axes.forEach((ends, axis) => scene.path(`axis ${axis}`, ends.map(toPlane), LINES.axis));
  // With more dimensions the box has no outline in this plane.
  if (story.rank === 2 && (kind === "box" || kind === "admit")) {
    const [from, box] = [step.span, step.box].map(([x, y]) => rectangle(x, y).map(toPlane));
    scene.path("box", box, { ...LINES.box, from });
  }
}

/** Whether the robust ellipse rests on a row. A batch counts only from the next fit on. */
function isFitted(story, { kind, run, step }, row) {
  const joined = run.joined[row];
  if (kind === "reweight" || kind === "map") return story.final.kept[row];
  if (kind === "seed" || kind === "restart") return joined === 0;
  return joined >= 0 && (kind === "clump" || joined < step?.iteration);
}

export function dataScene(moment, size, time) {
  const { story, plane, beat, marks } = moment;
  const scene = plane.scene(size, "Data space").rows(plane.xs, plane.ys, marks, story.known);
  if (beat.kind === "project" || beat.kind === "sweep") return addProjection(scene, moment, time);
  scene.labelPile().path("classical", plane.outline(story.searched), LINES.classical);
  const fitted = story.everyRow.filter((row) => isFitted(story, beat, row));
  if (fitted.length > 1) scene.path("subset", plane.outline(fitted), LINES.robust);
  if (beat.step) addStep(scene, moment, fitted);
  return scene;
}
