/* Which columns a search finds: by a part of the name, by a range, or by a list of those. */

const RANGE = /^(.+?)\s*(?:\sto\s|\.\.|–)\s*(.+)$|^(#?[\d.]+)\s*-\s*(#?[\d.]+)$/;
const numberIn = (name) => Number(name.match(/\d+(?:[.,]\d+)?/)?.[0].replace(",", "."));
const between = (value, ends) => Math.min(...ends) <= value && value <= Math.max(...ends);

/** A test of a column, or null where the text is no range. */
function rangeOf(text, positions) {
  const ends = text.match(RANGE)?.slice(1).filter(Boolean);
  if (!ends) return null;
  if (ends.every((end) => /^[\d.]+$/.test(end))) return ({ name }) => between(numberIn(name), ends.map(Number));
  const places = ends.map((end) => positions.get(end) ?? Number(end.replace("#", "")));
  return places.some(Number.isNaN) ? null : ({ position }) => between(position, places);
}

export function matches(columns, search) {
  const text = search.trim().toLowerCase();
  const containing = (part) => ({ name }) => name.toLowerCase().includes(part);
  const plainly = columns.filter(containing(text));
  if (plainly.length) return plainly;

  const positions = new Map(columns.map(({ name, position }) => [name.toLowerCase(), position]));
  const split = (marks) => text.split(marks).map((term) => term.trim()).filter(Boolean);
  // A pasted column of names arrives with spaces between them.
  const terms = /[,;]/.test(text) || RANGE.test(text) ? split(/[,;]/) : split(/\s/);
  const named = new Set(terms.map((term) => positions.get(term)));
  const tests = terms.filter((term) => !positions.has(term)).map((term) => rangeOf(term, positions) ?? (/[,;]/.test(text) && containing(term)));
  return columns.filter((column) => named.has(column.position) || tests.some((test) => test && test(column)));
}
