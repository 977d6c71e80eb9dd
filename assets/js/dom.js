/* The one DOM kit. Text goes in as text, never as HTML. It knows nothing of Dash or the server,
   so a saved page can use it too. */

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (value !== false && value != null) element.setAttribute(name, value === true ? "" : value);
  }
  element.append(...children.flat().filter((child) => child !== false && child != null));
  return element;
}

/** el("button.round", {title: "Play", onclick}, child, [children]). False and null are left out. */
export function el(selector, attributes = {}, ...children) {
  const [tag, ...classes] = selector.split(".");
  const element = document.createElement(tag);
  element.classList.add(...classes);
  return fill(element, attributes, children);
}

export const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

/** @type {(selector: string, root?: ParentNode) => HTMLElement & Partial<HTMLInputElement>} */
export const find = (selector, root = document) => root.querySelector(selector);

/** @type {(selector: string, root?: ParentNode) => HTMLElement[]} */
export const findAll = (selector, root = document) => Array.from(root.querySelectorAll(selector));

/** Calls `handle(element, event)` for events from what matches `selector`, now or later, within `root`. */
export function on(root, type, selector, handle) {
  root.addEventListener(type, (event) => {
    const element = event.target.closest?.(selector);
    if (element) handle(element, event);
  });
}

/** `actions` maps a button's `data-action` to a function of the button and the click. */
export const onActions = (root, actions) =>
  on(root, "click", "[data-action]", (button, event) => actions[button.dataset.action]?.(button, event));

/** A live region speaks whenever its text is set, changed or not. */
export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

/** Of the buttons that have `data-<key>`, only the one with this value is down. */
export function press(root, key, value) {
  for (const button of findAll(`[data-${key}]`, root)) button.ariaPressed = String(button.dataset[key] === value);
}

/** Resolves with the element, once it is there. */
export const whenPresent = (selector, root = document) =>
  new Promise((resolve) => {
    const look = () => {
      if (!find(selector, root)) return;
      observer.disconnect();
      resolve(find(selector, root));
    };
    const observer = new MutationObserver(look);
    observer.observe(root, { childList: true, subtree: true });
    look();
  });

export const afterPaint = (task) => requestAnimationFrame(() => setTimeout(task));

export function download(name, text, type) {
  const href = URL.createObjectURL(new Blob([text], { type }));
  el("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** The browser's storage may be blocked or full; a value then lasts until the page is left. */
const unstored = new Map();
export const storage = {
  get(key) {
    try {
      return unstored.has(key) ? unstored.get(key) : localStorage.getItem(key);
    } catch {
      return null;
    }
  },
  keys() {
    try {
      return Object.keys(localStorage);
    } catch {
      return [...unstored.keys()];
    }
  },
  /** null removes the key. */
  set(key, value) {
    try {
      if (value === null) localStorage.removeItem(key);
      else localStorage.setItem(key, value);
      unstored.delete(key);
    } catch {
      unstored.set(key, value);
    }
  },
};
