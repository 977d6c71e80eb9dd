/* What the pages' scripts share; it loads before those in folders. The player has helpers of
   its own, since it also runs as a saved file. */
(() => {
  const firviz = (window.firviz ??= {});

  function make(tag, properties = {}, ...children) {
    const element = Object.assign(document.createElement(tag), properties);
    element.append(...children.filter(Boolean));
    return element;
  }

  const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

  /** Dash may call a page's script some frames before that page is in the document. */
  const whenPresent = (selector, then, frames = 600) =>
    requestAnimationFrame(() => {
      const element = document.querySelector(selector);
      if (element) then(element);
      else if (frames > 0) whenPresent(selector, then, frames - 1);
    });

  function download(name, text, type) {
    const href = URL.createObjectURL(new Blob([text], { type }));
    make("a", { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  }

  firviz.dom = { make, counted, whenPresent, download };
})();
