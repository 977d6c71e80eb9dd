/* Puts a view's picture on its canvas. */
(() => {
  const P = ((window.firviz ??= {}).player ??= {});

  const CROWD = 400; // rows

  const paintPath = (pen, palette, { at, alpha, stroke, fill, tint, width, dash = [] }, halo) => {
    pen.beginPath();
    for (let index = 0; index < at.length; index += 2) pen.lineTo(at[index], at[index + 1]);
    if (at.length > 4) pen.closePath();
    if (fill) {
      pen.globalAlpha = alpha * tint;
      pen.fillStyle = palette.colour(fill);
      pen.fill();
    }
    if (stroke) {
      pen.globalAlpha = alpha;
      if (halo) {
        pen.setLineDash([]);
        pen.strokeStyle = palette.colour("--surface");
        pen.lineWidth = width + 2;
        pen.stroke();
      }
      pen.strokeStyle = palette.colour(stroke);
      pen.lineWidth = width;
      // Dashing a line that runs for miles outside the frame would stall the page.
      pen.setLineDash(at.every((value) => Math.abs(value) < 1e4) ? dash : []);
      pen.stroke();
    }
  };

  const shorten = (pen, text, width) => {
    if (pen.measureText(text).width <= width) return text;
    let short = text.slice(0, 200);
    while (short && pen.measureText(`${short}…`).width > width) short = short.slice(0, -1);
    return `${short}…`;
  };

  const paintText = (
    pen,
    palette,
    scene,
    { text, at: [x, y], alpha, colour, align, outer, plain, upright, cut, fit },
  ) => {
    pen.save();
    pen.font = `${outer || plain ? 400 : 600} ${scene.type}px ${palette.font}`;
    pen.textAlign = align;
    pen.textBaseline = "middle";
    pen.globalAlpha = alpha;
    const shown =
      outer && !cut ? text : shorten(pen, text, cut ?? scene.area.right - scene.area.left);
    if (!outer) {
      const { left, right, top, bottom } = scene.area;
      const width = pen.measureText(shown).width;
      const before = width * { left: 0, center: 0.5, right: 1 }[align];
      x = P.clamp(x, left + before + 2, right - width + before - 2);
      y = P.clamp(y, top + scene.type * 0.7, bottom - scene.type * 0.7);
    }
    pen.translate(x, y);
    if (upright) pen.rotate(-Math.PI / 2);
    if (!outer) {
      pen.strokeStyle = palette.colour("--surface");
      pen.lineWidth = 4;
      pen.setLineDash([]);
      pen.strokeText(shown, 0, 0);
    }
    pen.fillStyle = palette.colour(colour);
    pen.fillText(shown, 0, 0, fit);
    pen.restore();
  };

  /** Where known outliers are many, one ring stands for all on a spot: a pile would blot out the marks. */
  const ringedRows = ({ xs, ys, marks, rings, radius }) => {
    const rows = rings ? P.indices(marks.length).filter((row) => rings[row] && marks[row]) : [];
    const spot = (row) =>
      Math.round(xs[row] / radius / 2) * 4096 + Math.round(ys[row] / radius / 2);
    return rows.length > 20 ? new Map(rows.map((row) => [spot(row), row])).values() : rows;
  };

  const paintRows = (layer, palette, scene, ratio) => {
    const { xs, ys, marks, fading } = scene;
    const piles = new Map(P.markOrder.map((name) => [name, []])); // of a row, its opacity, a row, ...
    for (const row of ringedRows(scene)) piles.get("known").push(row, 1);
    marks.forEach((mark, row) => {
      const old = fading ? fading.marks[row] : mark;
      if (mark) piles.get(mark).push(row, old === mark ? 1 : fading.share);
      if (old && old !== mark) piles.get(old).push(row, 1 - fading.share);
    });
    for (const [name, pile] of piles) {
      const stamp = pile.length && palette.stamp(name, Math.round(scene.radius * ratio * 4) / 4);
      for (let index = 0; index < pile.length; index += 2) {
        const row = pile[index];
        if (pile[index + 1] > 0.02)
          layer.press(
            stamp,
            Math.round(xs[row] * ratio),
            Math.round(ys[row] * ratio),
            pile[index + 1],
          );
      }
    }
  };

  const paintSpotlight = (pen, palette, scene, { row, text }) => {
    if (!scene.marks[row]) return;
    const [x, y, radius] = [scene.xs[row], scene.ys[row], scene.radius + 6];
    pen.globalAlpha = 1;
    pen.setLineDash([]);
    pen.beginPath();
    pen.arc(x, y, radius, 0, 2 * Math.PI);
    for (const [stroke, width] of [
      ["--surface", 5],
      ["--ink", 2],
    ]) {
      pen.strokeStyle = palette.colour(stroke);
      pen.lineWidth = width;
      pen.stroke();
    }
    const side = y - radius < scene.area.top + 2 * scene.type ? 1 : -1;
    paintText(pen, palette, scene, {
      text,
      at: [x, y + side * (radius + scene.type)],
      alpha: 1,
      colour: "--ink",
      align: "center",
    });
  };

  P.paint = ({ canvas, layer, palette, ratio, picture: scene }, spotlights) => {
    const pen = canvas.getContext("2d");
    const { left, right, top, bottom } = scene.area;
    const shapes = [...scene.shapes.values()];
    const paintPaths = (over) => {
      pen.save();
      pen.beginPath();
      pen.rect(left, top, right - left, bottom - top);
      pen.clip();
      for (const shape of shapes) {
        const raised = shape.outline && scene.marks.length > CROWD;
        if (!("text" in shape) && Boolean(shape.over || raised) === over)
          paintPath(pen, palette, shape, raised);
      }
      pen.restore();
    };
    pen.setTransform(ratio, 0, 0, ratio, 0, 0);
    pen.clearRect(0, 0, canvas.width / ratio, canvas.height / ratio);
    pen.lineJoin = "round";
    paintPaths(false);
    paintRows(layer, palette, scene, ratio);
    layer.flush(pen);
    paintPaths(true);
    for (const shape of shapes) if ("text" in shape) paintText(pen, palette, scene, shape);
    for (const spotlight of spotlights) paintSpotlight(pen, palette, scene, spotlight);
  };
})();
