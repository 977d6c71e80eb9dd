/* Call the server's JSON routes. A request is about the current link, unless it has a `query`. */

import * as link from "./link.js";
import { AGAIN, poll, Unreachable } from "./poll.js";
import * as toasts from "./toasts.js";

/** One request: {value}, or {waiting} while its job runs. A refusal is thrown. */
export async function ask(name, body, options = {}) {
  let answer;
  try {
    const response = await fetch(`api/${name}`, {
      method: "POST",
      headers: { "Content-Type": "application/json" },
      body: JSON.stringify({ query: link.query(), ...body }),
      ...options,
    });
    answer = await response.json();
  } catch (error) {
    throw error.name === "AbortError" ? error : new Unreachable();
  }
  if (answer.error) throw Object.assign(new Error(answer.error), { cells: answer.cells });
  return answer;
}

/**
 * The route's value, however long its job takes.
 * @param {string} name
 * @param {object} body
 * @param {{signal?: AbortSignal, onWaiting?: (waiting: object) => void, onOutage?: (error: Error) => void}} options
 */
export function call(name, body = {}, { signal, onWaiting, onOutage } = {}) {
  const request = { query: link.query(), ...body };
  const askOnce = async () => {
    const { value, waiting } = await ask(name, request, { signal });
    if (waiting) onWaiting?.(waiting);
    return waiting ? AGAIN : value;
  };
  return poll(askOnce, { signal, onOutage });
}

/** As `call`, with progress, Cancel and any failure on the page. Gives undefined after those two. */
export async function attempt(name, body = {}, beforeFailure = "", remedies = {}) {
  const request = { query: link.query(), ...body };
  const abort = new AbortController();
  const cancel = () => {
    abort.abort();
    ask(name, { ...request, cancel: true }).catch(() => {});
  };
  const onWaiting = (waiting) => toasts.progress(name, { ...waiting, cancel });
  try {
    return await call(name, request, { onWaiting, signal: abort.signal });
  } catch (error) {
    if (error.name !== "AbortError") toasts.error(beforeFailure + error.message, remedies);
    return undefined;
  } finally {
    toasts.close(name);
  }
}
