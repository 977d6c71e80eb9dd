/* The one poller: whatever waits for the server asks through it. */

const PAUSE_MS = 100;
const RETRY_MS = [200, 400, 800, 1600];
const SLOWEST_RETRY_MS = 4000;

/** What `ask` gives while there is more to come. */
export const AGAIN = Symbol("again");

/** No answer came. Any other error is an answer, and asking again would not change it. */
export class Unreachable extends Error {
  constructor() {
    super("The server does not answer. Is FIRviz still running?");
  }
}

const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

/**
 * Calls `ask`, one call at a time, until it gives something other than AGAIN. When the server is
 * unreachable it tries again after ever longer pauses, and gives up after three seconds.
 * With `onOutage` it reports that instead, and goes on trying.
 * @param {() => Promise<any>} ask
 * @param {{signal?: AbortSignal, onOutage?: (error: Unreachable) => void}} options
 */
export async function poll(ask, { signal, onOutage } = {}) {
  for (let failures = 0; ; ) {
    signal?.throwIfAborted();
    try {
      const answer = await ask();
      if (answer !== AGAIN) return answer;
      failures = 0;
      await pause(PAUSE_MS);
    } catch (error) {
      signal?.throwIfAborted();
      if (!(error instanceof Unreachable)) throw error;
      if (failures >= RETRY_MS.length) {
        if (!onOutage) throw error;
        onOutage(error);
      }
      await pause(RETRY_MS[failures++] ?? SLOWEST_RETRY_MS);
    }
  }
}
