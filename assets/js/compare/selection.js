/* The selected rows: one bit a row, shared by the plots, the table and the server. */
(() => {
  const firviz = (window.firviz ??= {});
  const actions = (firviz.actions ??= {});
  const SUBJECT_KEYS = ["data", "against", "sheet", "header", "transpose"];
  let bits = new Uint8Array();
  let encoded = "";
  let count = 0;
  let subject = null; // the table that the rows belong to

  const has = (row) => ((bits[(row - 1) >> 3] >> ((row - 1) & 7)) & 1) === 1;
  const currentSubject = () => SUBJECT_KEYS.map(firviz.url.get).join("&");

  function fromRows(rows) {
    const made = new Uint8Array((rows.reduce((a, b) => Math.max(a, b), 0) + 7) >> 3);
    for (const row of rows) made[(row - 1) >> 3] |= 1 << ((row - 1) & 7);
    return made;
  }

  const fromBase64 = (text) => Uint8Array.from(atob(text), (character) => character.charCodeAt(0));

  /** `how` is "replace", "add" or "toggle". `origin` tells listeners where it came from. */
  function select(rows, { how = "replace", origin = "plot" } = {}) {
    const given = typeof rows === "string" ? fromBase64(rows) : fromRows(rows);
    const before = how === "replace" ? [] : bits;
    bits = Uint8Array.from({ length: Math.max(given.length, before.length) }, (_, i) =>
      how === "toggle" ? given[i] ^ before[i] : given[i] | before[i],
    );
    count = 0;
    for (let byte of bits) for (; byte; byte &= byte - 1) count += 1;
    encoded = count ? btoa(Array.from(bits, (byte) => String.fromCharCode(byte)).join("")) : "";
    subject = currentSubject();
    document.dispatchEvent(new CustomEvent("firviz:selection", { detail: { origin } }));
    show();
  }

  function show() {
    const page = document.getElementById("compare");
    if (!page) return;
    page.dataset.selected = count;
    document.getElementById("selection-count").textContent = `${firviz.dom.counted(count, "row")} selected`;
    // After the marks are painted: the explanation may take its time.
    firviz.plots.afterPaint(() => page.isConnected && dash_clientside.set_props("selection", { data: encoded }));
  }

  const clear = () => select([], { origin: "clear" });

  document.addEventListener("firviz:url", () => count && subject !== currentSubject() && clear());
  document.addEventListener("firviz:compare", () => count && show());
  document.addEventListener("keydown", (event) => {
    if (event.key === "Escape" && count && !event.target.closest("input, .ag-popup")) clear();
  });

  actions.deselect = clear;
  actions.coalition = async (button, event) => {
    const rows = await firviz.api.attempt("coalition", { methods: button.dataset.methods });
    if (rows !== undefined) select(rows, { how: event.shiftKey ? "add" : "replace" });
  };

  firviz.selection = {
    select,
    clear,
    has,
    get count() { return count; },
    get encoded() { return encoded; },
  };
})();
