/* The list of cards on the page: which are shown, in what order, and which is the current one. */

import { el, find } from "../dom.js";
import * as plots from "../plots/plots.js";
import { cardText } from "./card.js";
import { inPlace, isOpen } from "./order.js";
import { title } from "./parts.js";

export class CardList {
  cards = [];
  current = null; // a row's number
  #items = new Map(); // a row's number → its element, and the JSON that it shows

  constructor(element) {
    this.element = element;
  }

  get rows() {
    return this.cards.map((card) => card.row);
  }

  card = (row = this.current) => this.cards.find((card) => card.row === row);
  item = (row = this.current) => this.#items.get(row)?.element;

  /** With `afresh`, they take the server's order; else those on show keep their places. */
  show(cards, afresh) {
    this.cards = afresh ? cards : inPlace(this.rows, cards);
    for (const [row, { element }] of this.#items) {
      if (this.card(row)) continue;
      element.remove();
      this.#items.delete(row);
    }
    this.cards.forEach((card, place) => {
      const element = this.#draw(card);
      // Moving an element that is in its place would take the focus from it.
      if (this.element.children[place] !== element) this.element.insertBefore(element, this.element.children[place]);
    });
    this.#mark(this.card() ? this.current : (this.cards[0]?.row ?? null));
  }

  replace(card) {
    this.cards = this.cards.map((each) => (each.row === card.row ? card : each));
    if (this.card(card.row)) this.#draw(card);
  }

  moveTo(row, { focus = true } = {}) {
    this.#mark(row);
    if (!focus) return;
    this.item()?.focus({ preventScroll: true });
    this.item()?.scrollIntoView({ block: "nearest" });
  }

  #mark(current) {
    this.current = current;
    for (const [row, { element }] of this.#items) element.ariaCurrent = row === current ? "true" : null;
  }

  #draw(card) {
    if (!this.#items.has(card.row)) {
      const parts = [el("div.card-text"), plots.frame(`${title(card)} among the other rows`)];
      this.#items.set(card.row, { element: el("li.suspect", { tabindex: -1, "data-row": card.row }, parts) });
    }
    const item = this.#items.get(card.row);
    const { element } = item;
    const { figure, ...words } = card;
    element.dataset.state = isOpen(card) ? "open" : "settled";
    if (figure) plots.show(find(".plot-canvas", element), figure);
    // What is being typed stays; the card is drawn again when its form closes.
    if (item.json === JSON.stringify(words) || find("form", element)) return element;
    item.json = JSON.stringify(words);
    const hadFocus = element.contains(document.activeElement);
    element.firstElementChild.replaceChildren(...cardText(card));
    if (hadFocus) element.focus({ preventScroll: true });
    return element;
  }
}
