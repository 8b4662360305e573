// Turns roads and routes into paths, once, in grid units from an origin. A canvas holds paths in
// single precision, so the origin must be near the map.

/** @typedef {{path: Path2D, width: number, alpha: number, fromZoom: number}} RoadLayer */

/** @param {Road[]} roads @param {Point} origin @returns {RoadLayer[]} Minor roads first. */
function roadLayers(roads, origin) {
  const layers = [
    { fromRank: 5, width: 0.45, alpha: 0.3, fromZoom: 5 },
    { fromRank: 3, width: 0.75, alpha: 0.48, fromZoom: 0 },
    { fromRank: 0, width: 1.4, alpha: 0.55, fromZoom: 0 },
  ].map((style) => ({ ...style, path: new Path2D() }));
  for (const { rank, points } of roads) {
    const { path } = layers.find((layer) => rank >= layer.fromRank) ?? layers[0];
    points.forEach(({ x, y }, i) => (i ? path.lineTo(x - origin.x, y - origin.y) : path.moveTo(x - origin.x, y - origin.y)));
  }
  return layers;
}

/**
 * Draws the units' routes with rounded corners. A day passes the same corner many times, so each is
 * drawn once, in the first path if it is seldom driven and in the second if often.
 * @param {City} city @param {Unit[]} units @param {Point} origin @returns {[Path2D, Path2D]}
 */
function routePaths(city, units, origin) {
  /** @type {Map<string, {cells: number[], passes: number}>} */
  const corners = new Map();
  let passes = 0;
  for (const { visits } of units) {
    visits.forEach(({ cell, first, last }, i) => {
      const before = visits[i - 1]?.last === first - 1 ? visits[i - 1].cell : cell;
      const after = visits[i + 1]?.first === last + 1 ? visits[i + 1].cell : cell;
      const cells = [Math.min(before, after), cell, Math.max(before, after)], key = cells.join();
      const corner = corners.get(key) ?? { cells, passes: 0 };
      corner.passes++;
      passes++;
      corners.set(key, corner);
    });
  }
  const seldom = new Path2D(), often = new Path2D();
  for (const corner of corners.values()) {
    const [a, b, c] = corner.cells.map((cell) => ({ x: city.cells[cell].x - origin.x, y: city.cells[cell].y - origin.y }));
    const path = 3 * corner.passes * corners.size < passes ? seldom : often;
    path.moveTo((a.x + b.x) / 2, (a.y + b.y) / 2);
    if (corner.cells[0] === corner.cells[2]) path.lineTo(b.x, b.y);
    else path.quadraticCurveTo(b.x, b.y, (b.x + c.x) / 2, (b.y + c.y) / 2);
  }
  return [seldom, often];
}

/** @param {Point[]} points */
function roundedPath(points) {
  const path = new Path2D();
  points.forEach(({ x, y }, i) => {
    const next = points[i + 1];
    if (i === 0 || !next) path.lineTo(x, y);
    else path.quadraticCurveTo(x, y, (x + next.x) / 2, (y + next.y) / 2);
  });
  return path;
}

/**
 * Outlines a marker, whose shape tells its kind without colour.
 * @param {CanvasRenderingContext2D} pen @param {Kind | "depot"} kind @param {Point} at @param {number} radius
 */
function traceMarker(pen, kind, { x, y }, radius) {
  pen.beginPath();
  if (kind === "transit") return pen.arc(x, y, radius * 0.9, 0, 2 * Math.PI);
  if (kind === "static" || kind === "existing") return pen.rect(x - radius * 0.9, y - radius * 0.9, radius * 1.8, radius * 1.8);
  const corners = kind === "depot" ? [[0, -1.5], [1.4, 1], [-1.4, 1]] : [[0, -1.4], [1.4, 0], [0, 1.4], [-1.4, 0]];
  for (const [right, down] of corners) pen.lineTo(x + right * radius, y + down * radius);
  pen.closePath();
}
