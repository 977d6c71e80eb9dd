/* Numbers as the pages spell them. */

const WHOLE = new Intl.NumberFormat("en-US", { maximumFractionDigits: 0 });
const SHORT = new Intl.NumberFormat("en-US", { maximumSignificantDigits: 3 });

let ownMarks = ".,";

/** Sets the decimal mark and the thousands mark of the table whose run is on show. */
export const useMarks = (marks) => (ownMarks = marks);
/** Respells a number that has a decimal point. */
export const figure = (text, marks = ownMarks) => text.replace(/[.,]/g, (mark) => marks[mark === "." ? 0 : 1]);

export const whole = (value) => figure(WHOLE.format(value));
export const short = (value) =>
  figure(Math.abs(value) >= 1e7 ? value.toExponential(1) : SHORT.format(value)).replace("-", "−");
export const percent = (share) => `${Math.round(100 * share)}%`;
export const counted = (number, one, many = `${one}s`) => `${whole(number)} ${number === 1 ? one : many}`;

const ORDINAL = new Intl.PluralRules("en-US", { type: "ordinal" });
export const ordinal = (number) => `${whole(number)}${{ one: "st", two: "nd", few: "rd" }[ORDINAL.select(number)] ?? "th"}`;

/** [1, 2, 3, 7] as "1-3,7". */
export function spellRanges(numbers) {
  const runs = [];
  for (const number of [...numbers].sort((a, b) => a - b)) {
    if (runs.at(-1)?.[1] === number - 1) runs.at(-1)[1] = number;
    else runs.push([number, number]);
  }
  return runs.map(([low, high]) => (low === high ? low : `${low}-${high}`)).join(",");
}
