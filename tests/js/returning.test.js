import assert from "node:assert/strict";
import { test } from "node:test";

import { keysOnReturn } from "../../assets/js/explore/returning.js";

const SHARED = ["v", "data", "review", "within", "k"];
const VIEW = { colour: "column:Fuel", pca: "classical", levels: "Diesel", window: "0,1,0,1", only: "1-40" };
const left = { subject: "cars", selection: "AQ==", keys: { v: "2", data: "cars", ...VIEW } };
const back = (changes, keys = {}) => keysOnReturn(left, { ...left, keys: { data: "cars", ...keys }, ...changes }, SHARED);

test("Explore's view is kept for the same table, and for no other", () => {
  assert.deepEqual(back({}, { review: "abc" }), VIEW);
  assert.deepEqual(back({ selection: "" }), VIEW);
  assert.deepEqual(back({ subject: "houses" }), {});
});

test("a zoom does not outlast its fit, nor a filter its level", () => {
  assert.deepEqual(Object.keys(back({}, { k: "3" })), ["colour", "pca", "levels", "only"]);
  assert.deepEqual(Object.keys(back({}, { within: "Petrol" })), ["colour", "pca", "only"]);
});

test("nothing is kept that could hide rows selected since", () => {
  assert.deepEqual(Object.keys(back({ selection: "Ag==" })), ["colour", "pca"]);
});
