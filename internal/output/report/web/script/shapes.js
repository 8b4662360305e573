// Shapes and colours that both grounds use. A canvas holds paths in single precision, so one that is kept
// is in the map's units from its first place.

/**
 * Names the unit square that holds a point.
 * @param {Point} point
 */
function squareOf({ x, y }) {
  return `${Math.floor(x)},${Math.floor(y)}`;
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

/**
 * A colour for each level of heat.
 * @param {string} low @param {string} high Both as #rrggbb.
 */
function ramp(low, high) {
  const [from, to] = [low, high].map((hex) => [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16)));
  return Array.from({ length: HEAT_LEVELS + 1 }, (_, level) =>
    `rgb(${from.map((channel, i) => Math.round(channel + ((to[i] - channel) * level) / HEAT_LEVELS))})`);
}
