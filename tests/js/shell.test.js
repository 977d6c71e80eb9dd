import assert from "node:assert/strict";
import { test } from "node:test";

import { channel } from "../../assets/js/channel.js";
import * as bits from "../../assets/js/review/bits.js";
import { AGAIN, poll, Unreachable } from "../../assets/js/shell/poll.js";
import { counted, short, spellRanges } from "../../assets/js/wording.js";

const rowsOf = (set) => Array.from({ length: 8 * set.length }, (_, i) => i + 1).filter((row) => bits.has(set, row));

/** Gives each answer in turn, and throws those that are errors. */
const answering = (...answers) => async () => {
  const answer = answers.shift();
  if (answer instanceof Error) throw answer;
  return answer;
};

/** Pauses take no time; gives their lengths. */
function skipPauses({ mock }) {
  const pauses = [];
  mock.method(globalThis, "setTimeout", (resume, milliseconds) => {
    pauses.push(milliseconds);
    setImmediate(resume);
  });
  return pauses;
}

test("a set of rows travels as the server reads it", () => {
  assert.equal(bits.encode(bits.fromRows([1, 9, 16])), "AYE=");
  assert.deepEqual(rowsOf(bits.decode("AYE=")), [1, 9, 16]);
  assert.equal(bits.count(bits.fromRows([3, 3, 700])), 2);
  assert.deepEqual([1, 8, 9, 700].map((row) => bits.last(bits.fromRows([row]))), [1, 8, 9, 700]);
});

test("sets of different lengths are added and toggled", () => {
  const [few, many] = [bits.fromRows([2, 3]), bits.fromRows([3, 40])];
  assert.deepEqual(rowsOf(bits.combine(few, many, "add")), [2, 3, 40]);
  assert.deepEqual(rowsOf(bits.combine(many, few, "toggle")), [2, 40]);
  assert.deepEqual(rowsOf(bits.combine(many, few, "replace")), [2, 3]);
});

test("numbers are spelled for people", () => {
  assert.equal(spellRanges([7, 1, 3, 2, 10]), "1-3,7,10");
  assert.deepEqual([counted(1, "row"), counted(1200, "row")], ["1 row", "1,200 rows"]);
  assert.deepEqual([short(-0.012345), short(25e6)], ["−0.0123", "2.5e+7"]);
});

test("a listener hears a channel until its signal ends", () => {
  const [{ emit, listen }, life, heard] = [channel(), new AbortController(), []];
  listen((detail) => heard.push(detail), life.signal);
  emit(1);
  life.abort();
  emit(2);
  assert.deepEqual(heard, [1]);
});

test("the poller waits for a job, and through a short outage", async (context) => {
  const pauses = skipPauses(context);
  assert.equal(await poll(answering(AGAIN, new Unreachable(), new Unreachable(), AGAIN, "done")), "done");
  assert.deepEqual(pauses, [100, 200, 400, 100]);
});

test("the poller gives up on a long outage, unless somebody is told of it", async (context) => {
  skipPauses(context);
  const outage = () => answering(...Array.from({ length: 6 }, () => new Unreachable()), "back");
  await assert.rejects(poll(outage()), Unreachable);
  const told = [];
  assert.equal(await poll(outage(), { onOutage: (error) => told.push(error) }), "back");
  assert.equal(told.length, 2);
});

test("the poller does not repeat a refusal, and stops when it is told to", async (context) => {
  skipPauses(context);
  await assert.rejects(poll(answering(new Error("No."), "never")), /No\./);
  const stop = new AbortController();
  const ask = async () => (stop.abort(), AGAIN);
  await assert.rejects(poll(ask, { signal: stop.signal }), { name: "AbortError" });
});
