/* What firviz.figures.player sends. An array has one value for each row shown, which in a long
 * table is a sample; a count is of all the rows. Lengths are multiples of the payload's `unit`. */

/**
 * @typedef {{size: number, known: number}} Tally A subset's rows, and its known outliers.
 * @typedef {{x: Float32Array, y: Float32Array | null}} Scores On two leading axes, or on one.
 * @typedef {{distance: Float32Array, limit: number}} Distances
 * @typedef {{name: string, values: any, offset?: number, unit?: number}} Series A coordinate.
 */

/**
 * @typedef {object} Step One iteration: it fits the subset `before`, and admits a batch.
 * @property {number} iteration From 1.
 * @property {Tally} before
 * @property {Tally} after
 * @property {number} taken The size of the batch.
 * @property {number} filled How many of the batch came from outside the box.
 * @property {number} axes
 * @property {number} share Of the subset's variance, on its two leading axes.
 * @property {number[]} spreads The standard deviations on those axes.
 * @property {number[][]} span The subset's range on each.
 * @property {number[][]} box
 * @property {number} candidates
 * @property {number} inside How many candidates are in the box.
 * @property {number} turnedAway How many outside it were near enough to get in.
 * @property {number} nearest
 * @property {number} farthest
 * @property {number} cut The greatest distance in the batch.
 * @property {Float32Array} x
 * @property {Float32Array | null} y
 * @property {Float32Array} distance
 * @property {Int32Array} rank By distance, from 1; 0 for a row that is no candidate.
 * @property {Int32Array} place As `rank`, but those in the box come first.
 */

/**
 * @typedef {object} Run
 * @property {number} size How many rows it searched.
 * @property {number} iterations A long run has more of them than `steps`.
 * @property {number} leastDepth
 * @property {number} greatestDepth
 * @property {Float32Array} depth
 * @property {Int32Array} depthRank From 1, the deepest; 0 for a row that was not searched.
 * @property {Int32Array} joined The iteration that admitted a row: 0 for the seed, -1 for none.
 * @property {Tally} seed
 * @property {Step[]} steps
 */

/**
 * @typedef {object} Verdicts
 * @property {Uint8Array} kept By reweighting.
 * @property {number} keptCount
 * @property {number} components
 * @property {Float32Array} sd
 * @property {number} sdLimit
 * @property {number[]} spreads Along the first two components.
 * @property {Float32Array | null} od
 * @property {number} odLimit
 * @property {Int32Array} kind An index into the payload's `kinds`.
 * @property {Record<string, number>} counts By kind.
 * @property {number | null} expected Flags by chance; null where that count does not apply.
 */

/**
 * @typedef {object} Payload
 * @property {number} total The table's rows.
 * @property {Int32Array} leftOut The numbers of the rows that the user left out.
 * @property {Int32Array} unjudged Of those, and of any others of this fit's rows that have no verdict.
 * @property {string | null} within Which group's fit this is, such as "species is Adelie".
 * @property {number} judged
 * @property {number} reference How many of the judged rows are reference rows: all, unless some were chosen.
 * @property {Uint8Array} inReference Which of the rows shown.
 * @property {number} fitted
 * @property {number} rank
 * @property {number} dimensions Of the search.
 * @property {number} directions
 * @property {number} h
 * @property {number | null} apart  the share of rows in a second population, for which α was lowered
 * @property {number} unit
 * @property {string} marks The table's decimal mark, and its thousands mark.
 * @property {Int32Array} rows The numbers of the rows shown, from 1.
 * @property {string[] | null} labels
 * @property {Uint8Array | null} known Which rows are known to be outliers.
 * @property {number} knownCount
 * @property {Series[]} series
 * @property {number[]} plane The one or two series that data space opens on.
 * @property {Scores & Distances & {beyond: number}} classical
 * @property {Run[]} runs Two, if the guard set a clump aside.
 * @property {{size: number, rows: Uint8Array, tightness: number}} clump
 * @property {string[]} kinds
 * @property {Scores & Distances & Verdicts} final
 * @property {string[]} notes
 */

const ARRAYS = { float32: Float32Array, int32: Int32Array, uint8: Uint8Array };

/** The same record, with each {dtype, base64} as a typed array. */
export function unpack(value) {
  if (value === null || typeof value !== "object") return value;
  if (Array.isArray(value)) return value.map(unpack);
  if (!value.dtype)
    return Object.fromEntries(Object.entries(value).map(([key, part]) => [key, unpack(part)]));
  const text = atob(value.base64);
  const bytes = new Uint8Array(text.length);
  for (let index = 0; index < text.length; index += 1) bytes[index] = text.charCodeAt(index);
  return new ARRAYS[value.dtype](bytes.buffer);
}
