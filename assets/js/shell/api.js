/* Call the server's JSON routes. */
(() => {
  const firviz = (window.firviz ??= {});
  const UNREACHABLE = "The server does not answer. Is FIRviz still running?";
  const PAUSE_MS = 150;

  async function ask(name, body, signal) {
    const request = {
      method: "POST",
      headers: { "Content-Type": "application/json" },
      body: JSON.stringify({ query: firviz.url.state().query, ...body }),
      signal,
    };
    try {
      return await (await fetch(`api/${name}`, request)).json();
    } catch (error) {
      throw error.name === "AbortError" ? error : new Error(UNREACHABLE);
    }
  }

  /** The route's value for the current link. Asks again for as long as its job runs. */
  async function call(name, body = {}, { onWaiting, signal } = {}) {
    const request = { query: firviz.url.state().query, ...body };
    for (;;) {
      const answer = await ask(name, request, signal);
      if (answer.error) throw new Error(answer.error);
      if (!answer.waiting) return answer.value;
      onWaiting?.(answer.waiting);
      await new Promise((resolve) => setTimeout(resolve, PAUSE_MS));
    }
  }

  /** As `call`, with progress and Cancel on the page. Gives undefined after a failure. */
  async function attempt(name, body = {}) {
    const request = { query: firviz.url.state().query, ...body };
    const abort = new AbortController();
    const cancel = () => {
      abort.abort();
      ask(name, { ...request, cancel: true }).catch(() => {});
    };
    const onWaiting = (waiting) => firviz.toasts.progress(name, { ...waiting, cancel });
    try {
      return await call(name, request, { onWaiting, signal: abort.signal });
    } catch (error) {
      if (error.name !== "AbortError") firviz.toasts.error(error.message);
      return undefined;
    } finally {
      firviz.toasts.close(name);
    }
  }

  firviz.api = { call, attempt, UNREACHABLE };
})();
