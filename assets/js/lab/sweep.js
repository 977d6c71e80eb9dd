/* Show a sweep: its curves, its means and how far it has come. */
(() => {
  const firviz = (window.firviz ??= {});
  const lab = (firviz.lab ??= {});

  const part = (root, name) => root.querySelector(`[data-lab="${name}"]`);

  /** A live region speaks whenever its text is set, changed or not. */
  function write(element, text) {
    if (element.textContent !== text) element.textContent = text;
  }

  function draw(canvas, figure) {
    const signature = JSON.stringify(figure);
    if (canvas.signature !== signature) firviz.plots.show(canvas, figure);
    canvas.signature = signature;
  }

  function showPlots(root, plots) {
    root.querySelectorAll(".lab-curves").forEach((panel, i) => {
      const canvas = panel.querySelector(".plot-canvas");
      const { name, title, description, figure } = plots[i];
      write(panel.querySelector("h2"), title);
      canvas.ariaLabel = description;
      canvas.dataset.plot = name;
      for (const button of panel.querySelectorAll("[data-save]")) {
        button.ariaLabel = `${button.textContent}: save ${description}`;
      }
      draw(canvas, figure);
    });
  }

  function showMeans(root, { title, header, rows }) {
    const table = document.createElement("table");
    const addRow = (section, texts, isHeading) => {
      const cells = texts.map((textContent, j) =>
        Object.assign(document.createElement(isHeading || !j ? "th" : "td"), { textContent }),
      );
      section.insertRow().append(...cells);
    };
    addRow(table.createTHead(), header, true);
    const body = table.createTBody();
    for (const row of rows) addRow(body, row, false);
    part(root, "table").replaceChildren(table);
    write(root.querySelector(".lab-means h2"), title);
  }

  function showProgress(root, { done, total }, state) {
    Object.assign(root.querySelector("progress"), { max: total, value: done });
    const count = `${done.toLocaleString("en")} of ${total.toLocaleString("en")} tables`;
    write(part(root, "count"), state === "cancelled" ? `Cancelled after ${count}` : count);
    const spoken = { running: "Running.", cancelled: "Cancelled.", done: "All runs are done." };
    write(part(root, "status"), spoken[state]);
    const cancel = root.querySelector("[data-action=lab-cancel]");
    write(cancel.firstChild, state === "cancelled" ? "Resume" : "Cancel");
    if (state === "done" && document.activeElement === cancel) cancel.nextElementSibling.focus();
    cancel.hidden = state === "done";
  }

  function showChoices(root, { identity, hidden, values }) {
    for (const link of root.querySelectorAll("[data-sweep]")) {
      link.ariaCurrent = link.dataset.sweep === identity ? "true" : null;
    }
    for (const button of root.querySelectorAll("[data-method]")) {
      button.ariaPressed = String(!hidden.includes(button.dataset.method));
    }
    // Only when they change, or it would undo what is being typed.
    if (root.values !== values) {
      dash_clientside.set_props("lab-values", { value: values });
    }
    root.values = values;
  }

  lab.showSweep = (root, answer, state) => {
    write(part(root, "error"), "");
    write(part(root, "finding"), answer.finding);
    showChoices(root, answer);
    showPlots(root, answer.plots);
    showMeans(root, answer.table);
    showProgress(root, answer, state);
    Object.assign(root.dataset, { run: state, filled: "" });
    root.querySelector(".lab-results").inert = false;
  };

  lab.showError = (root, message) => {
    write(part(root, "error"), message);
    root.dataset.run = "refused";
    root.querySelector(".lab-results").inert = true;
  };

  Object.assign(lab, { part, write, draw });
})();
