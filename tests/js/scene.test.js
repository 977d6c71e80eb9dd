import assert from "node:assert/strict";
import test from "node:test";
import { pixelScale, ticks } from "../../assets/js/player/drawing/axes.js";
import { blend } from "../../assets/js/player/drawing/blend.js";
import { indices } from "../../assets/js/player/drawing/geometry.js";
import { Scene } from "../../assets/js/player/drawing/scene.js";

const AXIS = { range: [0, 10], label: "" };
const square = (equal = false) => new Scene({ width: 600, height: 400 }, { title: "", x: AXIS, y: AXIS, equal });
const labels = (axis, room = 0) =>
  ticks(axis, pixelScale(axis, 0, 260), 260, () => room).map(({ text }) => text).join(" ");

test("scales are linear, logarithmic or by square root", () => {
  assert.equal(pixelScale(AXIS, 100, 0)(2.5), 75);
  assert.equal(pixelScale(AXIS, 100, 0).invert(75), 2.5);
  assert.equal(Math.round(pixelScale({ range: [1, 100], warp: "log" }, 0, 100)(10)), 50);
  assert.equal(pixelScale({ range: [0, 100], warp: "root" }, 0, 100)(25), 50);
});

test("ticks are round numbers in the table's own units", () => {
  assert.equal(labels({ range: [-0.45, 0.45] }), "−0.4 −0.2 0 0.2 0.4");
  assert.equal(labels({ range: [-1, 1], offset: 12_000, unit: 2 }), "11,998 11,999 12,000 12,001 12,002");
  assert.equal(labels({ range: [0.5, 4.5], unit: 1e-60 }), "1e-60 2e-60 3e-60 4e-60");
  assert.equal(labels({ range: [0.8, 30], warp: "log" }), "1 2 5 10 20");
  assert.equal(labels({ range: [0.5, 2e3], warp: "log" }), "1 10 100 1,000");
});

test("ticks with no room are left out", () => {
  assert.equal(labels(AXIS, 60), "0 4 8");
  assert.equal(labels({ ...AXIS, bare: true }), "");
});

test("equal scales make a unit as long across as it is up", () => {
  const { x, y } = square(true);
  assert.ok(Math.abs(x(1) - x(0) - (y(0) - y(1))) < 1e-9);
});

test("a row beyond the frame sits on its edge and is counted; one with no place is left out", () => {
  const scene = square().rows([5, 99, NaN], [5, 5, 5], ["row", "row", "row"]);
  assert.deepEqual(scene.marks, ["row", "row", null]);
  assert.equal(scene.xs[1], scene.area.right);
  assert.equal(scene.shapes.get("beyond").text, "1 beyond the edge");
});

test("a pile is labelled clear of its marks, also at the foot of the frame", () => {
  const marks = indices(20).map(() => "row");
  const spread = indices(20).map((row) => row / 2);
  assert.ok(!square().rows(spread, spread, marks).labelPile().shapes.has("pile"));
  for (const height of [0, 5]) {
    const pile = spread.map((value, row) => (row < 12 ? height : value));
    const scene = square().rows(pile, pile, marks).labelPile();
    const { text, at } = scene.shapes.get("pile");
    assert.equal(text, "12 rows here");
    assert.ok(Math.abs(at[1] - scene.ys[0]) > scene.radius + scene.fontSize / 2 && at[1] < scene.area.bottom);
  }
});

test("between two scenes, what stays moves, and what comes or goes fades in place", () => {
  const from = square().rows([0, 0, 0], [0, 0, 0], ["row", "row", null]).pixelPath("line", [[0, 0]], {});
  const to = square().rows([10, 10, 10], [0, 0, 0], ["row", null, "row"]).pixelPath("line", [[8, 4]], {});
  const picture = blend(from.pixelPath("old", [], {}), to.pixelPath("new", [], {}), 0.25);
  assert.deepEqual([...picture.xs].map((x) => Math.round(10 * to.x.invert(x)) + 0), [25, 0, 100]);
  assert.deepEqual(picture.shapes.get("line").at, [2, 1]);
  assert.deepEqual(["old", "new"].map((key) => picture.shapes.get(key).alpha), [0.5, 0.25]);
  assert.equal(blend(from, to, 1), to);
});
