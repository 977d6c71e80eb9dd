import assert from "node:assert/strict";
import { test } from "node:test";

import { History } from "../../assets/js/review/history.js";
import { inPlace, nextOpen } from "../../assets/js/findings/order.js";

/** A negative number stands for a settled row. */
const cards = (...rows) => rows.map((row) => ({ id: Math.abs(row), cells: row > 0 ? [{}] : [] }));
const rowsOf = (list) => list.map((card) => card.id);

test("cards keep their places through a refit, and a new suspect joins those that are left", () => {
  assert.deepEqual(rowsOf(inPlace(cards(5, 2, 9, 4), cards(7, 9, 2, -4, -5, -8))), [5, 2, 9, 7, 4, 8]);
  assert.deepEqual(rowsOf(inPlace(cards(5), cards(7, -5))), [5, 7]);
  assert.deepEqual(rowsOf(inPlace([], cards(7, 9, -5))), [7, 9, 5]);
});

test("the rows of an opened fold stand under it, also once settled, and stay when it is gone", () => {
  const [fold, member] = [{ id: "a", cells: [{}] }, (card) => ({ ...card, fold: "a" })];
  const opened = inPlace([fold, ...cards(9)], [fold, ...cards(9), ...cards(1, 2).map(member)]);
  assert.deepEqual(rowsOf(opened), ["a", 1, 2, 9]);
  const folds = (list) => list.map((card) => card.fold);
  assert.deepEqual(folds(inPlace(opened, [fold, ...cards(9, -1), ...cards(2).map(member)])), [null, "a", "a", null]);
  assert.deepEqual(folds(inPlace(opened, cards(9, -1, 2))), [null, null, null]);
});

test("the next card is the next one that is left, from the top again if need be", () => {
  const list = cards(1, -2, 3, -4, 5, -6);
  assert.deepEqual([1, 3, 5].map((row) => nextOpen(list, row).id), [3, 5, 1]);
  assert.equal(nextOpen(cards(1, -2), 1), undefined);
});

test("undo passes over a refused step, and a new step ends redo", () => {
  const history = new History();
  history.add({ row: 3 });
  const refused = history.add({ row: 4 });
  history.forget(refused);
  assert.deepEqual(history.undo(), { row: 3 });
  assert.deepEqual([history.canUndo, history.canRedo], [false, true]);
  assert.equal(history.redo().row, 3);
  history.undo();
  history.add({ row: 5 });
  assert.equal(history.redo(), undefined);
});

test("steps whose undo was not saved are undone next, in their order, even after a new step", () => {
  const history = new History();
  const drop = (row) => history.add({ row });
  [1, 2, 3].forEach(drop);
  const failed = [history.undo(), history.undo()];
  drop(4);
  for (const step of failed) history.mark(step, true);
  assert.deepEqual([1, 2, 3, 4].map(() => history.undo().row), [4, 3, 2, 1]);
  history.mark(history.redo(), false);
  assert.deepEqual([1, 2, 3, 4].map(() => history.redo().row), [1, 2, 3, 4]);
});
