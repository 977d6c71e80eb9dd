/* Building elements and wording numbers. Text always goes in as text, never as HTML. */
(() => {
  const P = ((window.firviz ??= {}).player ??= {});

  /** el("button.round", {title: "Play", onclick}, child, ...) */
  P.el = (selector, attributes = {}, ...children) => {
    const [tag, ...classes] = selector.split(".");
    const element = document.createElement(tag);
    element.classList.add(...classes);
    for (const [name, value] of Object.entries(attributes)) {
      if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
      else if (value !== false && value != null)
        element.setAttribute(name, value === true ? "" : value);
    }
    element.append(...children.flat().filter((child) => child !== false && child != null));
    return element;
  };

  P.svg = (tag, attributes, ...children) => {
    const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
    for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
    element.append(...children);
    return element;
  };

  const ICONS = {
    first: "M6 5v14M18 5l-8 7 8 7",
    back: "M15 5l-8 7 8 7",
    play: "M8 5v14l11-7z",
    pause: "M8 5v14M16 5v14",
    forward: "M9 5l8 7-8 7",
    last: "M18 5v14M6 5l8 7-8 7",
    expand: "M4 9V4h5M20 9V4h-5M4 15v5h5M20 15v5h-5",
  };

  P.icon = (name) =>
    P.svg(
      "svg",
      { viewBox: "0 0 24 24", class: "fp-icon", "aria-hidden": "true" },
      P.svg("path", { d: ICONS[name] }),
    );

  P.select = (attributes, choices, chosen) => {
    const options = choices.map(([value, label]) =>
      P.el("option", { value, selected: value === chosen }, label),
    );
    return P.el("select.fp-field", attributes, options);
  };

  /** Nodes for a sentence of ours, in which "[member|some words]" takes that mark's colour. */
  P.words = (sentence) =>
    sentence.split(/(\[[a-z-]+\|[^\]]+\])/).map((part, index) => {
      if (index % 2 === 0) return part;
      const [mark, text] = part.slice(1, -1).split("|");
      return P.el(`b.fp-word.fp-${mark}`, {}, text);
    });

  const WHOLE = new Intl.NumberFormat("en-US", { maximumFractionDigits: 0 });
  const SHORT = new Intl.NumberFormat("en-US", { maximumSignificantDigits: 3 });

  P.whole = (value) => WHOLE.format(value);
  P.short = (value) =>
    (Math.abs(value) >= 1e7 ? value.toExponential(1) : SHORT.format(value)).replace("-", "−");
  P.percent = (share) => `${Math.round(100 * share)}%`;
  P.count = (number, one, many = `${one}s`) => `${P.whole(number)} ${number === 1 ? one : many}`;
})();
