/* The order of the cards. Those on show keep their places, whatever a refit does to the ranking. */

export const isOpen = (card) => card.cells.length > 0;

export const isFold = (card) => "parts" in card;

/** The rows that these cards stand for, each once. */
export const rowsOf = (cards) => new Set(cards.flatMap((card) => card.rows ?? card.row));

/** Puts the rows of an opened fold under it. */
function underFolds(cards) {
  const ids = new Set(cards.map((card) => card.id));
  const outer = cards.filter((card) => !ids.has(card.fold));
  return outer.flatMap((card) => [{ ...card, fold: null }, ...cards.filter((each) => each.fold === card.id)]);
}

/** `shown` keep their places and folds; `cards` come in the server's order. New suspects go after the last open one. */
export function inPlace(shown, cards) {
  const byId = new Map(cards.map((card) => [card.id, card]));
  const kept = shown.filter(({ id }) => byId.has(id)).map(({ id, fold }) => ({ fold, ...byId.get(id) }));
  const fresh = cards.filter((card) => !shown.some(({ id }) => id === card.id));
  const end = kept.map(isOpen).lastIndexOf(true) + 1 || kept.length;
  return underFolds([...kept.slice(0, end), ...fresh.filter(isOpen), ...kept.slice(end), ...fresh.filter((card) => !isOpen(card))]);
}

/** The next card that is left after this one, from the top again if need be; or else none. */
export function nextOpen(cards, id) {
  const at = cards.findIndex((card) => card.id === id);
  return [...cards.slice(at + 1), ...cards.slice(0, Math.max(at, 0))].find(isOpen);
}
