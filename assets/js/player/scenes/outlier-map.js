/* The outlier map. With no orthogonal distance, it is the score distance by row. */
import { extent, pad } from "../drawing/geometry.js";
import { LINES } from "../drawing/marks.js";
import { Scene } from "../drawing/scene.js";

function distanceAxis(values, limit, label, fixedEnd) {
  const end = fixedEnd ?? (Math.max(extent(values, 12)[1], limit * 1.4) * 1.08 || 1);
  return { range: [-0.03 * end, end], label };
}

/** `reach`, where a fit has it, fixes the end of each axis. */
export function outlierMap(size, fit, marks, { rows = [0], known = null, unit = 1 } = {}) {
  const { sd, od, sdLimit, odLimit, reach = [] } = fit;
  const title = "Outlier map";
  const along = distanceAxis(sd, sdLimit, "Score distance", reach[0]);
  if (!od) {
    const x = { range: pad([1, rows[rows.length - 1]], 0.04), label: "Row" };
    return new Scene(size, { title, x, y: along }).rows(rows, sd, marks, known).limit(sdLimit);
  }
  const away = { ...distanceAxis(od, odLimit, "Orthogonal distance", reach[1]), unit };
  return new Scene(size, { title, x: along, y: away })
    .rows(sd, od, marks, known)
    .vertical("score limit", sdLimit, LINES.limit)
    .horizontal("limit", odLimit, LINES.limit);
}
