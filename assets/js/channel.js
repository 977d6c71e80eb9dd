/** How a module tells others of a change without knowing them. A `signal` ends the listening. */
export function channel() {
  const target = new EventTarget();
  return {
    emit: (detail) => void target.dispatchEvent(new CustomEvent("change", { detail })),
    listen: (listener, signal = undefined) =>
      target.addEventListener("change", (/** @type {any} */ event) => listener(event.detail), { signal }),
  };
}
