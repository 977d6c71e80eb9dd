import assert from "node:assert/strict";
import test from "node:test";
import { unpack } from "../../assets/js/player/payload.js";
import { findBeat, marksAt, subsetAt } from "../../assets/js/player/story.js";
import { beatOf, guardedStory, plainStory } from "./small-run.js";

const ids = (story) => story.beats.map((beat) => beat.id).join(" ");
const marks = (story, id) => marksAt(story, beatOf(story, id)).join(" ");
const found = (story, id) => story.beats[findBeat(story, id)].id;

test("packed arrays are opened at any depth", () => {
  const packed = { runs: [{ joined: { dtype: "int32", base64: "/////wIAAAA=" }, y: null }] };
  assert.deepEqual(unpack(packed), { runs: [{ joined: Int32Array.of(-1, 2), y: null }] });
});

test("the beats keep the ids that links hold", () => {
  const growth = "start project sweep depth seed 1-fit 1-measure 1-box 1-admit 2-fit 2-measure 2-box 2-admit";
  const regrowth = "clump restart again-2-fit again-2-measure again-2-box again-2-admit";
  assert.equal(ids(plainStory()), `${growth} reweight map`);
  assert.equal(ids(guardedStory()), `${growth} ${regrowth} reweight map`);
});

test("a beat that a refit did away with gives the nearest like it", () => {
  const nearest = { "9-box": "2-box", "again-1-fit": "1-fit", clump: "2-admit", restart: "seed", nonsense: "start" };
  for (const [id, expected] of Object.entries(nearest)) assert.equal(found(plainStory(), id), expected);
  assert.equal(found(plainStory(), null), "start");
  assert.equal(found(guardedStory(), "again-7-box"), "again-2-box");
});

test("each row has the mark of its part in the beat", () => {
  const story = plainStory();
  assert.equal(marks(story, "seed"), "batch batch candidate candidate candidate idle");
  assert.equal(marks(story, "1-measure"), "member member candidate candidate candidate idle");
  assert.equal(marks(story, "1-admit"), "member member batch candidate barred idle");
  assert.equal(marks(story, "2-box"), "member member member outside outside idle");
  assert.equal(marks(story, "reweight"), "kept kept kept kept dropped idle");
  assert.equal(marks(story, "map"), "regular regular regular regular bad-leverage regular");
});

test("a clump is marked from when it is found until its verdict", () => {
  const story = guardedStory();
  assert.equal(marks(story, "2-admit"), "member member member batch outside idle");
  assert.equal(marks(story, "clump"), "clump clump member member candidate idle");
  assert.equal(marks(story, "restart"), "clump clump batch candidate candidate idle");
  assert.equal(marks(story, "reweight"), "clump clump kept kept dropped idle");
  assert.equal(marks(story, "map"), "hidden hidden regular regular bad-leverage regular");
});

test("the subset grows when a batch is admitted", () => {
  assert.equal(plainStory().beats.map((beat) => subsetAt(beat).size).join(""), "000022223333444");
});
