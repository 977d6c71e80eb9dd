/* Send a file to the server, and move on to it only if it can be used. */
(() => {
  const firviz = (window.firviz ??= {});
  const actions = (firviz.actions ??= {});
  const SHOW_PROGRESS_MS = 300;

  function transfer(blob, name) {
    return new Promise((resolve, reject) => {
      const request = new XMLHttpRequest();
      const cancel = () => request.abort();
      let share = 0;
      const report = () => {
        const label = share < 1 ? `Uploading ${name}` : `Storing ${name}`;
        firviz.toasts.progress("upload", { label, share: share < 1 ? share : null, cancel });
      };
      const timer = setInterval(report, SHOW_PROGRESS_MS);
      request.upload.onprogress = (event) => (share = event.loaded / event.total);
      request.upload.onload = () => performance.mark("firviz:uploaded");
      request.onloadend = () => {
        clearInterval(timer);
        firviz.toasts.close("upload");
      };
      request.onabort = () => resolve(null);
      request.onerror = () =>
        reject(new Error("The upload broke off: the server has stopped, or its disk is full."));
      request.onload = () => {
        const answer = request.response ?? { error: `The server refused the file (${request.status}).` };
        if (answer.error) reject(new Error(answer.error));
        else resolve(answer.value);
      };
      request.open("POST", `api/upload?name=${encodeURIComponent(name)}`);
      request.responseType = "json";
      request.setRequestHeader("Content-Type", "application/octet-stream");
      request.send(blob);
    });
  }

  /** `as` is "table", or "against" for new rows to judge. `page` is where to go with it. */
  async function send(blob, name, { as = "table", page } = {}) {
    firviz.toasts.close("message");
    const limit = firviz.config.maxBytes;
    if (blob.size > limit) {
      const megabytes = (limit / 1e6).toLocaleString("en");
      return firviz.toasts.error(
        `The file is over the limit of ${megabytes} MB; use a part of it, or raise FIRVIZ_MAX_MB.`,
      );
    }
    const stored = await transfer(blob, name).catch((error) => firviz.toasts.error(error.message));
    if (!stored) return;

    let query = stored.query;
    if (as === "against") {
      const merged = new URLSearchParams(firviz.url.shared());
      merged.set("v", firviz.config.linkVersion);
      merged.set("against", stored.data);
      query = merged.toString();
    }
    const verdict = await firviz.api.attempt("check", { query });
    if (!verdict) {
      firviz.api.call("delete", { query: `data=${stored.data}` }).catch(() => {});
    } else if (verdict.unusable) {
      firviz.toasts.error(verdict.unusable, { "See how it was read": () => firviz.url.go(`data?${query}`) });
    } else {
      page ??= as === "table" && firviz.url.page() === "steps" ? "steps" : "compare";
      firviz.url.go(`${page}?${query}`);
      scrollTo(0, 0);
    }
  }

  const picker = Object.assign(document.createElement("input"), { type: "file", hidden: true });
  picker.dataset.test = "file-input";
  document.body.append(picker);
  picker.addEventListener("change", () => {
    const [file] = picker.files;
    if (file) send(file, file.name, { as: picker.dataset.as });
    picker.value = "";
    delete picker.dataset.as;
  });

  document.addEventListener("click", (event) => {
    const button = event.target.closest("[data-upload]");
    if (!button) return;
    picker.dataset.as = button.dataset.upload;
    picker.click();
  });

  const veil = (shown) => document.documentElement.classList.toggle("dropping", shown);
  const holdsFiles = (event) => event.dataTransfer?.types.includes("Files");
  addEventListener("dragover", (event) => {
    if (!holdsFiles(event)) return;
    event.preventDefault();
    veil(true);
  });
  addEventListener("dragleave", (event) => event.relatedTarget || veil(false));
  addEventListener("drop", (event) => {
    if (!holdsFiles(event)) return;
    event.preventDefault();
    veil(false);
    const [file] = event.dataTransfer.files;
    if (file) send(file, file.name);
  });

  actions["delete-data"] = () => {
    const remove = async () => {
      if ((await firviz.api.attempt("delete")) === undefined) return;
      firviz.url.go("data");
      firviz.toasts.say("Your data were deleted from the server.");
    };
    const question = "Delete this table, with your decisions and notes, from the server?";
    const toast = firviz.toasts.show("message", "question", question, { Delete: remove, Keep() {} });
    toast.lastChild.focus();
  };

  firviz.upload = { send };
})();
