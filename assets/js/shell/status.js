/* Keep the page in step with the server's work on the current link. */
(() => {
  const firviz = (window.firviz ??= {});
  const POLL_MS = 120;
  const SILENCE_MS = 15000;
  let timer = null;
  let ticks = 0;

  const tick = (extra) => dash_clientside.set_props("tick", { data: { n: ++ticks, ...extra } });
  const mark = (state) => (document.documentElement.dataset.state = state);

  function expectAnswer() {
    clearTimeout(timer);
    timer = setTimeout(() => {
      firviz.toasts.error(firviz.api.UNREACHABLE, { "Try again": firviz.url.refresh }, "status");
    }, SILENCE_MS);
  }

  function poll(extra) {
    expectAnswer();
    tick(extra);
  }

  function showStatus(status) {
    if (status?.stamp !== firviz.url.state().stamp) return;
    clearTimeout(timer);
    document.getElementById("data-title").textContent = status.title;
    document.title = [status.page, status.title, "FIRviz"].filter(Boolean).join(" · ");

    if (status.waiting) {
      const cancel = () => poll({ cancel: firviz.url.state().stamp });
      firviz.toasts.progress("status", { ...status.waiting, cancel });
      timer = setTimeout(poll, POLL_MS);
    } else if (status.cancelled) {
      firviz.toasts.show("status", "info", "Cancelled.", { Resume: firviz.url.refresh });
    } else if (status.error) {
      firviz.toasts.error(status.error, { "Go back": () => history.back() }, "status");
    } else {
      firviz.toasts.close("status");
    }
    if (!status.ready) mark("stale");
    else mark(status.waiting ? "partial" : status.cancelled ? "cancelled" : "ready");
  }

  document.addEventListener("firviz:url", () => {
    mark("stale");
    expectAnswer();
  });

  (window.dash_clientside ??= {}).shell = {
    start: (config) => firviz.url.start(config),
    showStatus,
    showMessage(message) {
      if (message) firviz.toasts.error(message.text);
    },
  };
})();
