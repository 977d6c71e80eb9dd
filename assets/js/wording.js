/* Numbers as the pages spell them. */

const WHOLE = new Intl.NumberFormat("en-US", { maximumFractionDigits: 0 });
const SHORT = new Intl.NumberFormat("en-US", { maximumSignificantDigits: 3 });

export const whole = (value) => WHOLE.format(value);
export const short = (value) =>
  (Math.abs(value) >= 1e7 ? value.toExponential(1) : SHORT.format(value)).replace("-", "−");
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
