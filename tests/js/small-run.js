/* A run of six rows, worked by hand, in the shape of the player's payload. */
import { readStory } from "../../assets/js/player/story.js";

const tally = (size) => ({ size, known: 0 });

// Rows 1 and 2 are the seed. Row 5 is the nearest candidate but lies outside the box, so row 3 gets
// in; then the box is empty, and row 4 fills the batch. Row 6 has gaps.
const STEP = { taken: 1, axes: 2, share: 1, y: [], nearest: 1, farthest: 9 };
const STEPS = [
  {
    ...STEP, iteration: 1, before: tally(2), after: tally(3), candidates: 3, inside: 2, filled: 0,
    turnedAway: 1, cut: 2, distance: [0, 0, 2, 9, 1, 0], rank: [0, 0, 2, 3, 1, 0], place: [0, 0, 1, 2, 3, 0],
  },
  {
    ...STEP, iteration: 2, before: tally(3), after: tally(4), candidates: 2, inside: 0, filled: 1,
    turnedAway: 0, cut: 1, distance: [0, 0, 0, 1, 9, 0], rank: [0, 0, 0, 1, 2, 0], place: [0, 0, 0, 1, 2, 0],
  },
];
const RUN = {
  size: 5, iterations: 2, leastDepth: 0.1, greatestDepth: 0.5, seed: tally(2), steps: STEPS,
  depth: [0.5, 0.4, 0.3, 0.2, 0.1, 0], depthRank: [1, 2, 3, 4, 5, 0], joined: [0, 0, 1, 2, -1, -1],
};
const FINAL = {
  kept: [1, 1, 1, 1, 0, 0], keptCount: 4, components: 2, expected: 1.2,
  kind: [0, 0, 0, 0, 1, 0], counts: { regular: 5, "bad leverage": 1 },
};
const PAYLOAD = {
  reference: 6, inReference: [1, 1, 1, 1, 1, 1],
  judged: 6, fitted: 5, dimensions: 2, directions: 500, h: 4, rows: [1, 2, 3, 4, 5, 6], labels: null,
  classical: { beyond: 0 }, runs: [RUN], clump: { size: 0, rows: [0, 0, 0, 0, 0, 0] },
  kinds: ["regular", "bad leverage", "hidden"], final: FINAL,
};

export const plainStory = (final = {}) => readStory({ ...PAYLOAD, final: { ...FINAL, ...final } });

/** Here the guard sets rows 1 and 2 aside, and the second run takes rows 3 and 4. */
export const guardedStory = () =>
  readStory({
    ...PAYLOAD,
    runs: [RUN, { ...RUN, size: 3, steps: [STEPS[1]], depthRank: [0, 0, 1, 2, 3, 0], joined: [-1, -1, 0, 2, -1, -1] }],
    clump: { size: 2, rows: [1, 1, 0, 0, 0, 0], tightness: 30 },
    final: {
      ...FINAL, kept: [0, 0, 1, 1, 0, 0], keptCount: 2,
      kind: [2, 2, 0, 0, 1, 0], counts: { regular: 3, "bad leverage": 1, hidden: 2 },
    },
  });

export const beatOf = (story, id) => story.beats.find((beat) => beat.id === id);
