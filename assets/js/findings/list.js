/* The list of cards on the page: which are shown, in what order, and which is the current one. */

import { el, find } from "../dom.js";
import * as plots from "../plots/plots.js";
import { cardText } from "./card.js";
import { inPlace, isFold, isOpen } from "./order.js";
import { title } from "./parts.js";

export class CardList {
  cards = [];
  current = null; // a card's id: its row's number, or a fold's name
  opened = {}; // a fold's id → how many of its rows are wanted as cards
  #items = new Map(); // a card's id → its element, and the JSON that it shows

  constructor(element) {
    this.element = element;
    element.tabIndex = -1;
  }

  /** What the server must go on giving. */
  get onShow() {
    const rows = this.cards.filter((card) => !isFold(card)).map(({ row }) => row);
    return { rows, folds: Object.fromEntries(this.cards.filter(isFold).map((fold) => [fold.id, fold.rows])), opened: this.opened };
  }

  card = (id = this.current) => this.cards.find((card) => card.id === id);
  item = (id = this.current) => this.#items.get(id)?.element;
  /** A row's own card, or else the fold that holds it. */
  holding = (row) => this.card(row) ?? this.cards.find((card) => card.rows?.includes(row));
  idOf = (element) => this.cards.find(({ id }) => this.item(id).contains(element))?.id;

  /** With `afresh`, they take the server's order; else those on show keep their places. */
  show(cards, afresh = false) {
    const focusedAt = this.cards.findIndex(({ id }) => this.item(id).contains(document.activeElement));
    this.cards = inPlace(afresh ? [] : this.cards, cards);
    for (const [id, { element }] of this.#items) {
      if (this.card(id)) continue;
      element.remove();
      this.#items.delete(id);
    }
    this.cards.forEach((card, place) => {
      const element = this.#draw(card);
      // Moving an element that is in its place would take the focus from it.
      if (this.element.children[place] !== element) this.element.insertBefore(element, this.element.children[place]);
    });
    this.#mark(this.card() ? this.current : (this.cards[0]?.id ?? null));
    // A card that went or was moved has lost the focus; it stays at that place in the list.
    if (focusedAt < 0 || this.element.contains(document.activeElement)) return;
    const next = this.cards[focusedAt] ?? this.cards.at(-1);
    (next ? this.item(next.id) : this.element).focus({ preventScroll: true });
  }

  replace(card) {
    this.cards = this.cards.map((each) => (each.id === card.id ? { ...card, fold: each.fold } : each));
    if (this.card(card.id)) this.#draw(this.card(card.id));
  }

  close(id) {
    delete this.opened[id];
    this.show(this.cards.filter((card) => card.fold !== id));
  }

  moveTo(id, { focus = true } = {}) {
    this.#mark(id);
    if (!focus) return;
    this.item()?.focus({ preventScroll: true });
    this.item()?.scrollIntoView({ block: "nearest" });
  }

  #mark(current) {
    this.current = current;
    for (const [id, { element }] of this.#items) element.ariaCurrent = id === current ? "true" : null;
  }

  /** How many rows of its fold have no card yet, if this is the last that has one. */
  #restAfter({ id, fold }) {
    const members = this.cards.filter((card) => fold && card.fold === fold);
    return members.at(-1)?.id === id ? this.card(fold).rows.filter((row) => !members.some((card) => card.row === row)).length : 0;
  }

  #draw(card) {
    if (!this.#items.has(card.id)) {
      const parts = [el("div.card-text"), plots.frame(`${title(card)} among the other rows`)];
      const attributes = { tabindex: -1, "data-row": card.row, "data-fold": isFold(card) };
      this.#items.set(card.id, { element: el("li.suspect", attributes, parts) });
    }
    const item = this.#items.get(card.id);
    const { element } = item;
    const { figure, ...words } = { ...card, isOpened: card.id in this.opened, rest: this.#restAfter(card) };
    element.dataset.state = isOpen(card) ? "open" : "settled";
    element.classList.toggle("in-fold", Boolean(card.fold));
    // A fold's bars of rows would only be repeated under it.
    const hasBars = figure?.data[0].type === "bar";
    const isPlain = !figure || (Boolean(card.fold) && hasBars);
    element.classList.toggle("has-marks", !isPlain && !hasBars);
    element.classList.toggle("no-plot", isPlain);
    if (!isPlain) plots.show(find(".plot-canvas", element), figure);
    // What is being typed stays; the card is drawn again when its form closes.
    if (item.json === JSON.stringify(words) || find("form", element)) return element;
    item.json = JSON.stringify(words);
    const hadFocus = element.contains(document.activeElement);
    element.firstElementChild.replaceChildren(...cardText(words));
    if (hadFocus) element.focus({ preventScroll: true });
    return element;
  }
}
