/* Search, page through and choose the columns. The choice is written to the link. */

import { el, find, findAll, on, onActions, press } from "../dom.js";
import * as api from "../shell/api.js";
import * as link from "../shell/link.js";
import { spellRanges, whole } from "../wording.js";
import { card, preview } from "./cards.js";
import { matches } from "./matching.js";

const NONE_CHOSEN = "No column is ticked; tick at least one.";
const FEW = 8; // columns that need no tools to find one's way among
const narrow = matchMedia("(max-width: 760px)");

const pageSize = () => (narrow.matches ? 8 : 20);

export function start(root, inventory) {
  const columns = inventory.columns.map((column, place) => ({ ...column, position: place + 1 }));
  const [list, search, problem] = ["#column-cards", "#column-search", "#data-problem"].map((id) => find(id, root));
  let filter = "all";
  let first = 0;
  let requests = 0; // so that a late answer can be told from the current one

  function matching() {
    return matches(columns, search.value).filter(({ used }) => filter === "all" || used === (filter === "used"));
  }

  function markUse() {
    for (const element of findAll("[data-position]", root)) {
      const { used, reason } = columns[Number(element.dataset.position) - 1];
      element.classList.toggle("is-used", used);
      if (!element.matches(".column-card")) continue;
      find(".column-state", element).textContent = used ? "used" : (reason ?? "not chosen");
      for (const box of element.querySelectorAll("input")) box.checked = used;
    }
    const used = columns.filter((column) => column.used).length;
    find("#column-count", root).textContent = `${whole(used)} used, ${whole(columns.length - used)} set aside`;
  }

  async function draw() {
    const found = matching();
    const shown = found.slice(first, first + pageSize());
    const request = ++requests;
    list.ariaBusy = "true";
    const details = await api.attempt("data/columns", { positions: shown.map((column) => column.position) });
    if (request !== requests) return;
    list.ariaBusy = null;
    if (!details) return;

    list.replaceChildren(...shown.map((column, place) => card(column, details.columns[place])));
    if (!shown.length) list.append(el("li.column-none", {}, "No column matches."));
    find("#data-preview", root).replaceChildren(preview(shown, details));
    find("#column-range", root).textContent = `${whole(first + 1)}–${whole(first + shown.length)} of ${whole(found.length)}`;
    find("#column-pager", root).hidden = found.length <= pageSize();
    markUse();
  }

  function choose(chosen, used) {
    for (const column of chosen) column.used = used && column.numeric;
    const positions = columns.filter((column) => column.used).map((column) => column.position);
    // A link cannot say "no column", so it keeps the last choice while the user starts afresh.
    problem.textContent = positions.length ? "" : NONE_CHOSEN;
    if (positions.length) link.update({ columns: spellRanges(positions) }, { replace: true });
    markUse();
  }

  function showFilter(name) {
    [filter, first] = [name, 0];
    press(root, "filter", name);
    draw();
  }

  onActions(root, {
    "filter-columns": (button) => showFilter(button.dataset.filter),
    "use-columns": (button) => choose(matching(), button.dataset.use === "1"),
    "reset-columns": () => link.update({ columns: null }, { rebuild: true }),
    "turn-columns"(button) {
      const pages = Math.ceil(matching().length / pageSize()) || 1;
      first = ((Math.floor(first / pageSize()) + Number(button.dataset.by) + pages) % pages) * pageSize();
      draw();
    },
  });
  search.addEventListener("input", () => showFilter(filter));
  on(root, "change", ".column-card", ({ dataset }, { target }) => choose([columns[dataset.position - 1]], target.checked));

  problem.textContent = inventory.problem;
  search.parentElement.hidden = columns.length <= FEW;
  // A few columns fill one row of cards, or two even ones.
  const across = columns.length <= 6 ? Math.max(3, columns.length) : columns.length <= FEW ? 4 : 5;
  list.style.setProperty("--across", String(across));
  showFilter("all");
}
