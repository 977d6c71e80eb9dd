/* Undo and redo. A step is {row, before, after}: the parts of a row's state that it changed. */

export class History {
  #done = [];
  #undone = [];

  get canUndo() {
    return this.#done.length > 0;
  }

  get canRedo() {
    return this.#undone.length > 0;
  }

  /** `state` is the row's whole state as it stands, and `after` the parts to set. */
  add(row, state, after, more = {}) {
    const before = Object.fromEntries(Object.keys(after).map((part) => [part, state[part]]));
    const step = { row, before, after, ...more };
    this.#done.push(step);
    this.#undone = [];
    return step;
  }

  undo() {
    const step = this.#done.pop();
    if (step) this.#undone.push(step);
    return step;
  }

  redo() {
    const step = this.#undone.pop();
    if (step) this.#done.push(step);
    return step;
  }

  /** For a step that the server refused. */
  forget(step) {
    this.#done = this.#done.filter((each) => each !== step);
    this.#undone = this.#undone.filter((each) => each !== step);
  }
}
