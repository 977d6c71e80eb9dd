/* Progress and messages, at the foot of the window. */
(() => {
  const firviz = (window.firviz ??= {});
  const BRIEFLY_MS = 4000;

  const element = (tag, className, text) => firviz.dom.make(tag, { className }, text);
  const find = (name) => document.querySelector(`#toasts > [data-toast="${name}"]`);
  const close = (name) => find(name)?.remove();

  /** `actions` maps a button's text to what it does. */
  function show(name, kind, text, actions = {}) {
    close(name);
    const toast = element("div", `notice notice-${kind}`);
    Object.assign(toast.dataset, { toast: name, test: kind });
    if (kind === "error") toast.role = "alert";
    toast.append(element("span", "notice-text", text));
    for (const [label, action] of Object.entries(actions)) {
      const button = element("button", "btn btn-quiet", label);
      button.addEventListener("click", () => {
        toast.remove();
        action();
      });
      toast.append(button);
    }
    document.getElementById("toasts").append(toast);
    return toast;
  }

  /** Updated in place, so that Cancel stays under the pointer. */
  function progress(name, { label, share, cancel }) {
    let toast = find(name);
    if (!toast?.querySelector("progress")) {
      toast = show(name, "progress", label, { Cancel: cancel });
      toast.append(Object.assign(element("progress", ""), { ariaLabel: "Progress" }));
    }
    if (toast.firstChild.textContent !== `${label}…`) toast.firstChild.textContent = `${label}…`;
    const bar = toast.querySelector("progress");
    if (share === null) bar.removeAttribute("value");
    else bar.value = share;
  }

  function error(text, actions = {}, name = "message") {
    show(name, "error", text, { ...actions, Close: () => {} });
  }

  function say(text, actions) {
    const toast = show("message", "info", text, actions);
    setTimeout(() => toast.remove(), BRIEFLY_MS);
  }

  firviz.toasts = { show, progress, error, say, close };
})();
