/* The little arithmetic that drawing needs. FIR itself runs only on the server. */
(() => {
  const P = ((window.firviz ??= {}).player ??= {});

  // The radius, in standard deviations, of the ellipse that holds 97.5% of a Gaussian cloud.
  P.ELLIPSE_RADIUS = Math.sqrt(-2 * Math.log(0.025));
  const ELLIPSE_CORNERS = 72;

  const sortedFinite = (values) => {
    const sorted = new Float32Array(values).sort();
    return sorted.subarray(0, sorted.findLastIndex(Number.isFinite) + 1);
  };

  const quantile = (sorted, share) => {
    const at = share * (sorted.length - 1);
    return P.mix(sorted[Math.floor(at)], sorted[Math.ceil(at)], at % 1);
  };

  P.median = (values) => quantile(sortedFinite(values), 0.5);
  P.mix = (from, to, share) => from + (to - from) * share;
  P.clamp = (value, low, high) => Math.min(high, Math.max(low, value));
  P.indices = (length) => new Array(length).fill(0).map((_, index) => index);

  /** A steady number in [0, 1) for each row, to spread rows that have only one coordinate. */
  P.jitter = (row) => (row * 0.6180339887 + 0.31) % 1;

  /** The place of each value, from 1, in rising order. */
  P.ranks = (values) => {
    const ranks = new Int32Array(values.length);
    P.indices(values.length)
      .sort((a, b) => values[a] - values[b])
      .forEach((row, place) => (ranks[row] = place + 1));
    return ranks;
  };

  P.pad = ([low, high], share = 0.07) => {
    const margin = (high - low) * share || Math.abs(high) * share || 1;
    return [low - margin, high + margin];
  };

  /** The range of the values, less any so far out that the rest would shrink to a dot. */
  P.extent = (values, reach = 4) => {
    const sorted = sortedFinite(values);
    if (!sorted.length) return [0, 1];
    const [low, high] = [quantile(sorted, 0.1), quantile(sorted, 0.9)];
    const margin = reach * (high - low) || Infinity;
    return [Math.max(sorted[0], low - margin), Math.min(sorted.at(-1), high + margin)];
  };

  /** Points dropped onto a direction: their places, median, MAD, and distance from the median in MADs. */
  P.project = (xs, ys, angle) => {
    const [dx, dy] = [Math.cos(angle), Math.sin(angle)];
    const along = new Float64Array(xs).map((x, row) => x * dx + ys[row] * dy);
    const median = P.median(along);
    const mad = P.median(along.map((place) => Math.abs(place - median)));
    return {
      dx,
      dy,
      along,
      median,
      mad,
      score: along.map((place) => (mad > 1e-9 ? (place - median) / mad : 0)),
    };
  };

  /** Mean and covariance of the chosen rows of two coordinates. */
  P.moments = (xs, ys, rows) => {
    const mean = (values) => rows.reduce((sum, row) => sum + values[row], 0) / rows.length;
    const [x, y] = [mean(xs), mean(ys)];
    const product = (a, meanA, b, meanB) =>
      rows.reduce((sum, row) => sum + (a[row] - meanA) * (b[row] - meanB), 0) /
      Math.max(1, rows.length - 1);
    return {
      x,
      y,
      xx: product(xs, x, xs, x),
      xy: product(xs, x, ys, y),
      yy: product(ys, y, ys, y),
    };
  };

  /** Corners of an ellipse. The symmetric root keeps each corner on its side as the ellipse turns. */
  P.ellipse = ({ x, y, xx, xy, yy }, radius = P.ELLIPSE_RADIUS) => {
    const root = Math.sqrt(Math.max(0, xx * yy - xy * xy));
    const size = radius / (Math.sqrt(xx + yy + 2 * root) || 1);
    return P.indices(ELLIPSE_CORNERS).map((corner) => {
      const angle = (2 * Math.PI * corner) / ELLIPSE_CORNERS;
      const [c, s] = [size * Math.cos(angle), size * Math.sin(angle)];
      return [x + (xx + root) * c + xy * s, y + xy * c + (yy + root) * s];
    });
  };

  P.rectangle = ([left, right], [bottom, top]) => [
    [left, bottom],
    [right, bottom],
    [right, top],
    [left, top],
  ];
})();
