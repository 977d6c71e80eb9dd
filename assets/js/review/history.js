/* Undo and redo. The order of the steps, and which of them are undone. */

export class History {
  #steps = []; // in the order in which they were made
  #undone = new Set();
  #spent = new Set(); // undone steps that a new one has followed, which cannot be redone

  lastDone = () => this.#steps.findLast((step) => !this.#undone.has(step));
  #firstUndone = () => this.#steps.find((step) => this.#undone.has(step) && !this.#spent.has(step));

  get canUndo() {
    return Boolean(this.lastDone());
  }

  get canRedo() {
    return Boolean(this.#firstUndone());
  }

  add(step) {
    this.#steps.push(step);
    this.#spent = new Set(this.#undone);
    return step;
  }

  undo() {
    const step = this.lastDone();
    if (step) this.mark(step, false);
    return step;
  }

  redo() {
    const step = this.#firstUndone();
    if (step) this.mark(step, true);
    return step;
  }

  /** Also gives a step back whose undo or redo was not saved. */
  mark(step, isDone) {
    if (!isDone) return void this.#undone.add(step);
    this.#undone.delete(step);
    this.#spent.delete(step);
  }

  /** For a step that the server refused. */
  forget(step) {
    this.#steps = this.#steps.filter((each) => each !== step);
  }
}
