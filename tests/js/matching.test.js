import assert from "node:assert/strict";
import { test } from "node:test";
import { matches } from "../../assets/js/data/matching.js";

const columns = ["sample", "900 nm", "902.5 nm", "1000 nm", "time to peak", "MT-CO1", "Actb", "Actb2"].map((name, place) => ({ name, position: place + 1 }));
const found = (search) => matches(columns, search).map(({ position }) => position);

test("a part of a name goes before any other reading", () => {
  assert.deepEqual(found("ACTB"), [7, 8]);
  assert.deepEqual(found("time to peak"), [5]);
  assert.equal(found("").length, columns.length);
});

test("a range goes by the names' numbers, by two names, or by position", () => {
  assert.deepEqual(found("950 to 900"), [2, 3]);
  assert.deepEqual(found("901-1000"), [3, 4]);
  assert.deepEqual(found("mt-co1 to actb"), [6, 7]);
  assert.deepEqual(found("#2..#4"), [2, 3, 4]);
  assert.deepEqual(found("here to there"), []);
});

test("a list takes whole names, and ranges among them", () => {
  assert.deepEqual(found("Actb MT-CO1 unknown"), [6, 7]);
  assert.deepEqual(found("actb, 900-903"), [2, 3, 7]);
});
