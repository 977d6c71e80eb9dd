import assert from "node:assert/strict";
import test from "node:test";
import { absence, BEATS, chapterOf, rowCaption } from "../../assets/js/player/captions.js";
import { beatOf, guardedStory, plainStory } from "./small-run.js";

const plain = (sentence) => sentence.replace(/\[[a-z-]+\|([^\]]+)\]/g, "$1");
const caption = (story, id) => plain(BEATS[beatOf(story, id).kind].caption(story, beatOf(story, id)));

test("every beat has a whole sentence", () => {
  const story = guardedStory();
  assert.deepEqual(new Set(story.beats.map((beat) => beat.kind)), new Set(Object.keys(BEATS)));
  for (const { id } of story.beats) {
    assert.match(caption(story, id), /^[A-Z].*\.$/);
    assert.doesNotMatch(caption(story, id), /NaN|undefined|null|[[\]|]| {2}/);
  }
});

test("the box and the batch are worded with the step's numbers", () => {
  const story = plainStory();
  assert.match(caption(story, "1-box"), /1 candidate outside it goes .* including 1 that was near enough/);
  assert.match(caption(story, "2-box"), /2 candidates outside it go to the back of the queue\.$/);
  assert.match(caption(story, "1-admit"), /^The nearest candidate inside the box joins, .* 2\. .* 3 of its 4 rows/);
  assert.match(caption(story, "2-admit"), /holds none of the 1 row needed.* completes the subset/);
});

test("iterations that are not shown are owned up to", () => {
  assert.match(caption(guardedStory(), "again-2-fit"), /^After 1 iteration not shown/);
  assert.equal(chapterOf(beatOf(guardedStory(), "again-2-fit")), "Second run, iteration 2 of 2");
});

test("a chance count is quoted only where there is one", () => {
  const flags = "With 2 components, FIR flags 1 of 6 rows: 1 far both ways.";
  assert.equal(caption(plainStory(), "map"), `${flags} Chance alone would flag about 1.`);
  assert.equal(caption(plainStory({ expected: null }), "map"), flags);
});

test("a clump is counted apart from the rows past the limit", () => {
  assert.match(caption(plainStory(), "reweight"), /^Every row .* 4 rows within the limit .* 1 is left out/);
  assert.match(caption(guardedStory(), "reweight"), /clump of 2 rows stays out.* 2 rows within the limit .* 1 is left out/);
  assert.match(caption(guardedStory(), "map"), /flags 3 of 6 rows: .* 2 within the limits\. .* whole clump of 2/);
});

test("a followed row is told when it got in, or what kept it out", () => {
  const [story, guarded] = [plainStory(), guardedStory()];
  const told = (row) => plain(rowCaption(story, story.runs[0], row));
  assert.match(told(0), /number 1 of 5\. .* from the start/);
  assert.match(told(2), /gets in at iteration 1\. /);
  assert.match(told(3), /iteration 2, from outside the box/);
  assert.match(told(4), /at iteration 1, but the box turns it away\. Its verdict is bad leverage/);
  assert.match(told(5), /takes no part in the search/);
  assert.match(plain(rowCaption(guarded, guarded.runs[1], 0)), /clump.* flagged.* hidden/);
});

test("a row that is in no picture is told why", () => {
  const story = { total: 9, leftOut: [2], unjudged: [2, 3] };
  assert.match(absence(story, 2, false), /dropped from the fit/);
  assert.match(absence(story, 3, true), /not judged/);
  assert.match(absence(story, 4, true), /not in the sample/);
  assert.equal(absence(story, 10, false), "There is no row 10; the table has 9 rows.");
});

test("rows that take no part are not called all the rows", () => {
  assert.match(BEATS.start.caption(plainStory()), /fits the 5 of the 6 rows/);
});

test("rows outside the reference, or of another group, are not said to have gaps", () => {
  const story = { ...plainStory(), reference: 5, inReference: [1, 1, 1, 1, 1, 0] };
  assert.match(BEATS.start.caption(story), /fits all 5 reference rows, so/);
  assert.match(BEATS.start.caption({ ...story, fitted: 4 }), /the 4 of the 5 reference rows that are no copies/);
  assert.match(rowCaption(story, story.runs[0], 5), /^It is no reference row/);
  const group = { total: 9, leftOut: [], unjudged: [3], within: "sex is F" };
  assert.equal(absence(group, 4, false), "Row 4 is not one of this run's rows, those where sex is F.");
  assert.equal(absence(group, 3, false), "Row 3 is not judged: it has too many gaps.");
});

test("the classical count says of which rows it is, and by what measure", () => {
  const words = plain(BEATS.start.caption({ fitted: 244, reference: 296, judged: 296, dimensions: 12, classical: { beyond: 26 } }));
  assert.match(words, /fits the 244 of the 296 rows .* Measured in 12 dimensions, 26 of them lie past its limit \(Compare counts by the outlier map/);
});
