/* What the race says of a lane, and of its end. */
import { counted, whole } from "../wording.js";

/** A lane that has ended keeps its last state. */
export const stateAt = (lane, moment) => lane.states[Math.min(moment, lane.states.length - 1)];

/** What a subset should keep out. With no truth to go by, the rows that all robust methods flag stand in. */
export const marked = ({ areKnown }) => (areKnown ? "known outlier" : "flagged row");

const outliers = (race, count) => counted(count, marked(race));

const HOW = {
  cpca: () => "Takes all the fitted rows at once.",
  fdb: () => "Cuts once, by depth.",
  detmcd: ({ name, length }, step) => {
    if (step === 1 || length === 1) return `Starts from “${name}”${step > 1 ? ", which no C-step improves" : ""}.`;
    return `${step > length ? "Done after" : "After"} ${counted(Math.min(step, length) - 1, "C-step")} from “${name}”.`;
  },
  fir: ({ length, restart }, step) => {
    if (step >= length) return restart ? "Done, in a second run without the clump." : `Done after ${counted(length - 1, "iteration")}.`;
    if (step === 1 || step === restart) return step === 1 ? "Starts from the deepest few." : "The guard starts it again.";
    return `Grows, a batch at a time${restart && step > restart ? ", without the clump" : ""}.`;
  },
};

export function laneCaption(race, lane, moment) {
  const { size, known } = stateAt(lane, moment);
  const holds = known ? `[outside|${outliers(race, known)}]` : `[member|no ${marked(race)}]`;
  const how = HOW[lane.method]?.(lane, race.moments[moment]) ?? "";
  return `${how} ${counted(size, "row")}, with ${holds}.`.trim();
}

export function admission({ first, states }) {
  if (!first) return "none";
  return states.at(-1).known ? `from step ${whole(first)}` : `at step ${whole(first)}, then shed`;
}

export function outcome(race) {
  if (!race.knownCount) return "No row is flagged by every robust method, so the race has none to keep out.";
  const ends = race.lanes
    .filter((lane) => lane.isResult)
    .map(({ method, states }) => [race.methods[method], states.at(-1).known])
    .map(([name, known]) => `${name} [${known ? "outside" : "member"}|${known ? whole(known) : "none"}]`);
  const which = race.areKnown ? outliers(race, race.knownCount) : `${counted(race.knownCount, "row")} that every robust method flags`;
  const room = race.fitted - race.knownCount;
  const forced = race.lanes.find(({ method }) => method === "fir").states.at(-1).size - room;
  const hint = forced > 0 ? ` Only ${counted(room, "row")} ${room === 1 ? "is" : "are"} not among them, too few to fill a subset: lower α.` : "";
  return `Of the ${which}, the subsets end with: ${ends.join(", ")}.${hint}`;
}
