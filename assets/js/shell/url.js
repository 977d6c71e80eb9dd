/* The link is the state: read it, change it, and tell Dash. */
(() => {
  const firviz = (window.firviz ??= {});
  let config = null;
  let stamp = 0; // counts changes, so that a late answer can be told from a current one
  let epoch = 0; // counts the changes after which the page must be built anew

  const params = () => new URLSearchParams(location.search);
  const page = () => location.pathname.slice(config.prefix.length) || "compare";
  const spell = (query) => query.toString().replaceAll("%2C", ",");
  const state = () => ({ page: page(), query: spell(params()), stamp, epoch });

  /** [1, 2, 3, 7] as "1-3,7". */
  function spellRanges(numbers) {
    const runs = [];
    for (const number of [...numbers].sort((a, b) => a - b)) {
      if (runs.at(-1)?.[1] === number - 1) runs.at(-1)[1] = number;
      else runs.push([number, number]);
    }
    return runs.map(([low, high]) => (low === high ? low : `${low}-${high}`)).join(",");
  }

  function shared() {
    const kept = [...params()].filter(([key]) => config.sharedKeys.includes(key));
    return spell(new URLSearchParams(kept));
  }

  function updateNavigation() {
    const query = shared();
    for (const anchor of document.querySelectorAll("a[data-page]")) {
      anchor.href = anchor.dataset.page + (query && `?${query}`);
      if (anchor.dataset.page === page() && anchor.closest("nav")) anchor.ariaCurrent = "page";
      else anchor.ariaCurrent = null;
    }
  }

  /** Ask the server again about the link as it stands. */
  function refresh({ rebuild = false } = {}) {
    stamp += 1;
    if (rebuild) epoch += 1;
    updateNavigation();
    document.dispatchEvent(new CustomEvent("firviz:url"));
    dash_clientside.set_props("url", { data: state() });
  }

  /** Set keys of the link; null or "" removes one. A `quiet` change only rewrites the address. */
  function update(changes, { replace = false, quiet = false, rebuild = false } = {}) {
    const query = new URLSearchParams({ v: config.linkVersion, ...Object.fromEntries(params()) });
    for (const [key, value] of Object.entries(changes)) {
      if (value === null || value === "") query.delete(key);
      else query.set(key, value);
    }
    history[replace || quiet ? "replaceState" : "pushState"](null, "", `?${spell(query)}`);
    if (quiet) updateNavigation();
    else refresh({ rebuild });
  }

  function go(href) {
    const from = page();
    history.pushState(null, "", href);
    if (page() !== from) scrollTo(0, 0);
    refresh({ rebuild: true });
  }

  function start(settings) {
    config = firviz.config = settings;
    let search = location.search;
    let path = location.pathname;
    document.addEventListener("firviz:url", () => ({ search, pathname: path } = location));
    addEventListener("popstate", () => {
      // A jump to an anchor on the page is no change of state.
      if (!location.hash || location.search !== search || location.pathname !== path) {
        refresh({ rebuild: true });
      }
    });
    updateNavigation();
    return state();
  }

  document.addEventListener("click", (event) => {
    const anchor = event.target.closest("a[data-link], a[data-page]");
    if (!anchor || event.ctrlKey || event.metaKey || event.shiftKey || event.button) return;
    event.preventDefault();
    go(anchor.href);
  });

  firviz.url = { start, state, update, refresh, go, page, shared, spellRanges, get: (key) => params().get(key) };
})();
