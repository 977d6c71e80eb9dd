/* Draw a column's card, and the preview of some columns. Users' text only ever goes in as text. */
(() => {
  const firviz = (window.firviz ??= {});
  const { make, counted } = firviz.dom;

  function short(value) {
    const size = Math.abs(value);
    const notation = size >= 1e15 || (size && size < 1e-4) ? "scientific" : size >= 1e6 ? "compact" : "standard";
    const digits = notation === "standard" && size >= 100 ? 6 : 4;
    return value.toLocaleString("en", { notation, maximumSignificantDigits: digits }).replaceAll("-", "−");
  }

  function bars({ counts, below, above, least, greatest }) {
    const tallest = Math.max(...counts, below, above);
    const bar = (count, className = "") => {
      const element = make("i", { className });
      element.style.height = count ? `max(2px, ${(100 * count) / tallest}%)` : 0;
      return element;
    };
    const plot = make(
      "div",
      { className: "column-bars", role: "img", ariaLabel: `Histogram from ${least} to ${greatest}` },
      below && bar(below, "far below"),
      ...counts.map((count) => bar(count)),
      above && bar(above, "far above"),
    );
    const ends = [least, greatest].map((end) => make("span", {}, short(end)));
    return [plot, make("div", { className: "column-ends", ariaHidden: "true" }, ...ends)];
  }

  function card(column, details) {
    const tick = column.numeric
      ? make("input", { type: "checkbox", className: "form-check-input" })
      : make("i", { className: `bi bi-${column.reason.startsWith("date") ? "calendar3" : "fonts"}`, ariaHidden: "true" });
    const body = details.histogram
      ? bars(details.histogram)
      : (details.examples ?? []).map((text) => make("div", { className: "column-example" }, text));
    const gaps = details.missing ? counted(details.missing, "gap") : "no gaps";
    const far = details.histogram ? details.histogram.below + details.histogram.above : 0;
    const title = column.name + (far ? `\nThe bar set apart: ${counted(far, "value")} far beyond the rest` : "");
    const element = make(
      "li",
      { className: "column-card" },
      make(column.numeric ? "label" : "div", { className: "column-name", title }, tick, make("span", {}, column.name)),
      make("div", { className: "column-body" }, ...body),
      make(
        "div",
        { className: "column-foot" },
        make("span", { className: "column-state" }),
        make("span", { className: details.missing ? "has-gaps" : "" }, gaps),
      ),
    );
    element.dataset.position = column.position;
    return element;
  }

  function preview(columns, { rows, columns: details }) {
    const cell = (tag, column, text, className = "") => {
      const element = make(tag, { className: `${className} ${column.numeric ? "is-number" : ""}` }, text);
      element.dataset.position = column.position;
      return element;
    };
    const head = make("tr", {}, make("th", {}, "Row"), ...columns.map((column) => cell("th", column, column.name)));
    const body = rows.map((row, at) => {
      const cells = columns.map((column, place) => {
        const { cells: texts, gaps } = details[place];
        return gaps[at] ? cell("td", column, texts[at].trim() || "empty", "is-gap") : cell("td", column, texts[at]);
      });
      const number = make("th", { scope: "row" }, row.toLocaleString("en"));
      return make("tr", { className: at && row > rows[at - 1] + 1 ? "after-skip" : "" }, number, ...cells);
    });
    return make("table", {}, make("thead", {}, head), make("tbody", {}, ...body));
  }

  firviz.columnCards = { card, preview };
})();
