/* The picture part of the way from one scene to the next. */
import { mix } from "./geometry.js";

function blendShapes(from, to, share) {
  const shapes = new Map();
  for (const [key, shape] of from) {
    const alpha = shape.alpha * (1 - 2 * share);
    if (!to.has(key) && alpha > 0) shapes.set(key, { ...shape, alpha });
  }
  for (const [key, shape] of to) {
    const old = from.get(key);
    const start = old?.at.length === shape.at.length ? old.at : (shape.from ?? shape.at);
    const at = shape.at.map((value, index) => mix(start[index], value, share));
    shapes.set(key, { ...shape, at, alpha: mix(old?.alpha ?? 0, 1, share) });
  }
  return shapes;
}

export function blend(from, to, share) {
  if (share >= 1 || from?.marks.length !== to.marks.length) return to;
  // A row that leaves fades where it was, and one that enters fades in where it belongs.
  const glide = (starts, ends) => {
    const places = ends.slice();
    for (let row = 0; row < places.length; row += 1) {
      if (from.marks[row]) places[row] = mix(starts[row], ends[row], to.marks[row] ? share : 0);
    }
    return places;
  };
  return {
    ...to,
    xs: glide(from.xs, to.xs),
    ys: glide(from.ys, to.ys),
    shapes: blendShapes(from.shapes, to.shapes, share),
    fading: { marks: from.marks, share },
  };
}
