/* Save a figure as SVG or PNG, with a mark for every row. */

import * as plotly from "../adapter/plotly.js";
import { download, el } from "../dom.js";
import { OUTLINES } from "../player/drawing/marks.js";
import * as crowds from "./crowds.js";

const PNG_SCALE = 3; // 300 dots an inch across a page

/** As text, which takes a small part of the time that so many elements would. */
function marksOf(plot) {
  const parts = [];
  for (const [crowd, from, to] of crowds.stretches(plot)) {
    const { color, outline, isOpen, size } = crowd;
    const [red, green, blue, opacity] = color.match(/[\d.]+/g);
    const paint = `rgb(${red},${green},${blue})`;
    const marks = [];
    const mark = (i, x, y) => {
      const [left, top, radius] = [x, y, (size[i] ?? size) / 2].map((value) => Number(value.toFixed(2)));
      if (outline === OUTLINES.circle && !isOpen) return marks.push(`<circle cx="${left}" cy="${top}" r="${radius}"/>`);
      const stroke = isOpen ? ` stroke-width="${(crowds.STROKE / radius).toFixed(2)}"` : "";
      return marks.push(`<path transform="translate(${left} ${top}) scale(${radius})" d="${outline}"${stroke}/>`);
    };
    crowds.eachInView(plot, crowd, mark, from, to);
    const look = isOpen ? `fill="none" stroke="${paint}"` : `fill="${paint}" fill-opacity="${opacity}"`;
    if (marks.length) parts.push(`<g ${look}>${marks.join("")}</g>`);
  }
  return `<g id="rows">${parts.join("\n")}</g>`;
}

async function svgOf(figure) {
  const plot = el("div", { style: "position: fixed; top: 0; right: 200vw" });
  document.body.append(plot);
  try {
    crowds.takeOut(plot, figure);
    await plotly.draw(plot, figure.data, figure.layout);
    return await plotly.toSvg(plot, plot.crowds.length ? marksOf(plot) : "");
  } finally {
    plotly.purge(plot);
    plot.remove();
  }
}

async function pngOf(svg, { width, height }) {
  const image = el("img", { src: URL.createObjectURL(new Blob([svg], { type: "image/svg+xml" })) });
  await image.decode();
  const canvas = el("canvas", { width: width * PNG_SCALE, height: height * PNG_SCALE });
  canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
  URL.revokeObjectURL(image.src);
  return new Promise((resolve) => canvas.toBlob(resolve));
}

/** The figure's layout gives its width and height. The figure is used up. */
export async function save(figure, name, format) {
  const svg = await svgOf(figure);
  if (format === "svg") download(`${name}.svg`, svg, "image/svg+xml");
  else download(`${name}.png`, await pngOf(svg, figure.layout), "image/png");
}
