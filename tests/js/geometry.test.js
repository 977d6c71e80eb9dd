import assert from "node:assert/strict";
import test from "node:test";
import { ellipse, extent, indices, median, moments, pad, project, ranks } from "../../assets/js/player/drawing/geometry.js";
import { Plane } from "../../assets/js/player/drawing/plane.js";

const near = (actual, expected) => assert.ok(Math.abs(actual - expected) < 1e-5, `${actual} is not ${expected}`);

test("the median and the ranks go by value, and the median skips gaps", () => {
  assert.equal(median([10, NaN, 9, 1, 100]), 9.5);
  assert.deepEqual([...ranks([10, 9, 100])], [2, 1, 3]);
});

test("a range ignores a wild value, and is never empty", () => {
  assert.deepEqual(extent(indices(11)), [0, 10]);
  assert.deepEqual(extent([...indices(10), 1e9]), [0, 9 + 4 * 8]);
  assert.deepEqual(extent([NaN]), [0, 1]);
  assert.deepEqual(pad([0, 0]), [-1, 1]);
});

test("a projection counts MADs from the median along its direction", () => {
  const [xs, ys] = [[1, 1, 1, 1, 8], [1, 2, 3, 5, 13]];
  project(xs, ys, Math.PI / 2).score.forEach((score, row) => near(score, [-1, -0.5, 0, 1, 5][row]));
  assert.deepEqual([...project(xs, ys, 0).score], [0, 0, 0, 0, 0]); // the MAD is 0
});

test("moments are of the chosen rows alone", () => {
  assert.deepEqual(moments([1, 2, 3, 99], [6, 4, 2, 99], [0, 1, 2]), { x: 2, y: 4, xx: 1, xy: -2, yy: 4 });
});

test("an ellipse's corners lie at the 97.5% Mahalanobis distance", () => {
  const [xx, xy, yy] = [4, -1.5, 1];
  for (const [x, y] of ellipse({ x: 3, y: 7, xx, xy, yy })) {
    const [a, b] = [x - 3, y - 7];
    near((yy * a * a - 2 * xy * a * b + xx * b * b) / (xx * yy - xy * xy), 7.377759);
  }
});

test("a plane finds the map from scores to its own coordinates", () => {
  const [s, t, rows] = [[0, 1, 0, 2], [0, 0, 1, 5], indices(4)];
  const series = (of) => ({ name: "", values: rows.map((row) => of(s[row], t[row])) });
  const plane = new Plane(series((a, b) => 1 + 2 * a - b), series((a, b) => a + 3 * b));
  plane.fromScores(s, t, rows)([10, 4]).forEach((value, axis) => near(value, [17, 22][axis]));
  assert.equal(plane.fromScores(s, s, rows), null);
});
