import assert from "node:assert/strict";
import test from "node:test";
import { labelsOf } from "../../assets/js/explore/distribution.js";

const ticks = Array.from({ length: 15 }, (_, index) => String(200 * index + 600));
const bins = ["under 600", ...ticks.slice(1), "3400 or more"].map((name) => ({ name }));
const texts = (...overflows) => labelsOf({ ticks, bins, overflows }).map(({ text }) => text);

test("an end bin that holds all beyond says so, in place of the ticks near it", () => {
  assert.deepEqual(texts(false, false), ["1000", "2000", "3000"]);
  assert.deepEqual(texts(false, true), ["1000", "2000", "3400 or more"]);
  assert.deepEqual(texts(true, true), ["under 600", "2000", "3400 or more"]);
});
