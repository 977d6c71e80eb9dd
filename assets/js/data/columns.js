/* Search, page through and choose the columns. The choice is written to the link. */
(() => {
  const firviz = (window.firviz ??= {});
  const actions = (firviz.actions ??= {});
  const byId = (id) => document.getElementById(id);
  const NONE_CHOSEN = "No column is ticked; tick at least one.";
  const FEW = 8; // columns that need no tools to find one's way among
  const narrow = matchMedia("(max-width: 760px)");

  let columns = [];
  let filter = "all";
  let start = 0;
  let requests = 0; // so that a late answer can be told from the current one

  const pageSize = () => (narrow.matches ? 8 : 20);

  function matching() {
    const words = byId("column-search").value.trim().toLowerCase();
    return columns.filter(
      ({ name, used }) => name.toLowerCase().includes(words) && (filter === "all" || used === (filter === "used")),
    );
  }

  function markUse() {
    for (const element of document.querySelectorAll(".data-main [data-position]")) {
      const { used, reason } = columns[element.dataset.position - 1] ?? {};
      element.classList.toggle("is-used", Boolean(used));
      if (!element.matches(".column-card")) continue;
      element.querySelector(".column-state").textContent = used ? "used" : (reason ?? "not chosen");
      for (const box of element.querySelectorAll("input")) box.checked = used;
    }
    const used = columns.filter((column) => column.used).length;
    const spelt = [used, columns.length - used].map((count) => count.toLocaleString("en"));
    byId("column-count").textContent = `${spelt[0]} used, ${spelt[1]} set aside`;
  }

  async function draw() {
    const { card, preview } = firviz.columnCards;
    const [list, table] = [byId("column-cards"), byId("data-preview")];
    const found = matching();
    if (start >= found.length) start = 0;
    const shown = found.slice(start, start + pageSize());
    const request = ++requests;
    list.ariaBusy = "true";
    const details = await firviz.api.attempt("data/columns", { positions: shown.map((column) => column.position) });
    if (request !== requests || !list.isConnected) return;
    list.ariaBusy = null;
    if (!details) return;

    list.replaceChildren(...shown.map((column, place) => card(column, details.columns[place])));
    if (!shown.length) list.append(firviz.dom.make("li", { className: "column-none" }, "No column matches."));
    table.replaceChildren(preview(shown, details));
    const [first, last, all] = [start + 1, start + shown.length, found.length].map((n) => n.toLocaleString("en"));
    byId("column-range").textContent = `${first}–${last} of ${all}`;
    byId("column-pager").hidden = found.length <= pageSize();
    markUse();
  }

  function choose(chosen, used) {
    for (const column of chosen) column.used = used && column.numeric;
    const positions = columns.filter((column) => column.used).map((column) => column.position);
    // A link cannot say "no column", so it keeps the last choice while the user starts afresh.
    byId("data-problem").textContent = positions.length ? "" : NONE_CHOSEN;
    if (positions.length) firviz.url.update({ columns: firviz.url.spellRanges(positions) }, { replace: true });
    markUse();
  }

  function showFilter(name) {
    [filter, start] = [name, 0];
    for (const button of document.querySelectorAll("[data-filter]")) {
      button.ariaPressed = String(button.dataset.filter === name);
    }
    draw();
  }

  actions["filter-columns"] = (button) => showFilter(button.dataset.filter);
  actions["use-columns"] = (button) => choose(matching(), button.dataset.use === "1");
  actions["reset-columns"] = () => firviz.url.update({ columns: null }, { rebuild: true });
  actions["turn-columns"] = (button) => {
    const pages = Math.ceil(matching().length / pageSize());
    start = ((Math.floor(start / pageSize()) + Number(button.dataset.by) + pages) % pages) * pageSize();
    draw();
  };

  document.addEventListener("input", ({ target }) => {
    if (target.id === "column-search") showFilter(filter);
  });

  document.addEventListener("change", ({ target }) => {
    const position = target.closest(".column-card")?.dataset.position;
    if (position) choose([columns[position - 1]], target.checked);
  });

  firviz.columnList = {
    show(inventory) {
      columns = inventory.columns.map((column, place) => ({ ...column, position: place + 1 }));
      byId("data-problem").textContent = inventory.problem;
      byId("column-search").parentElement.hidden = columns.length <= FEW && !byId("column-search").value;
      // A few columns fill one row of cards, or two even ones.
      const across = columns.length <= 6 ? Math.max(3, columns.length) : columns.length <= FEW ? 4 : 5;
      byId("column-cards").style.setProperty("--across", across);
      showFilter("all");
    },
  };
})();
