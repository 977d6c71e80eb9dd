/* The order of the cards. Those on show keep their places, whatever a refit does to the ranking. */

export const isOpen = (card) => card.cells.length > 0;

/** `shown` are row numbers; `cards` come in the server's order. New suspects go after the last open one. */
export function inPlace(shown, cards) {
  const byRow = new Map(cards.map((card) => [card.row, card]));
  const kept = shown.filter((row) => byRow.has(row)).map((row) => byRow.get(row));
  const fresh = cards.filter((card) => !shown.includes(card.row));
  const end = kept.map(isOpen).lastIndexOf(true) + 1 || kept.length;
  return [...kept.slice(0, end), ...fresh.filter(isOpen), ...kept.slice(end), ...fresh.filter((card) => !isOpen(card))];
}

/** The next card that is left after this row's, from the top again if need be; or else none. */
export function nextOpen(cards, row) {
  const at = cards.findIndex((card) => card.row === row);
  return [...cards.slice(at + 1), ...cards.slice(0, Math.max(at, 0))].find(isOpen);
}
