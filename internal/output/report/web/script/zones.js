// The priorities and the districts, drawn over either ground.

/**
 * @typedef {{layer: string, text: string, x: number, y: number}} ZoneLabel Its y grows northward.
 * @typedef {{priority?: string, districts?: string, labels?: ZoneLabel[]}} PackedZones
 * @typedef {{lines: Point[][], rings: Point[][]}} Zone A line of one point is that point.
 */

const ZONE_STEPS = 256;

/** @param {string} [packed] @returns {Zone[]} */
function unpackZones(packed) {
  const numbers = numbersOf(packed ?? null), zones = [];
  let i = 0, x = 0, y = 0;
  const line = () => Array.from({ length: numbers[i++] }, () => ({ x: (x += numbers[i++]) / ZONE_STEPS, y: (y -= numbers[i++]) / ZONE_STEPS }));
  while (i < numbers.length) {
    const lines = numbers[i++], rings = numbers[i++];
    zones.push({ lines: Array.from({ length: lines }, line), rings: Array.from({ length: rings }, line) });
  }
  return zones;
}

class Zones {
  /** @param {PackedZones} packed */
  constructor(packed) {
    this.priority = unpackZones(packed.priority);
    this.districts = unpackZones(packed.districts);
    this.labels = packed.labels ?? [];
  }

  /** @param {CanvasRenderingContext2D} pen @param {Painter} painter */
  paintShapes(pen, { camera, scene, color }) {
    /** @param {Point[][]} lines */
    const pathOf = (lines) => {
      const path = new Path2D();
      for (const line of lines) {
        line.map((point) => camera.toScreen(point)).forEach(({ x, y }, i) => (i ? path.lineTo(x, y) : path.moveTo(x, y)));
      }
      return path;
    };
    // A few marks are drawn large, to be found. Many would hide the map, so they shrink with it.
    const FEW = 50, radius = this.priority.length <= FEW ? 10 : clamp(camera.zoom / 8, 0.75, 10);
    pen.save();
    pen.fillStyle = pen.strokeStyle = color("priority");
    for (const { lines, rings } of scene.layers.has("priority") ? this.priority : []) {
      const area = pathOf(rings);
      for (const { x, y } of lines.filter((line) => line.length === 1).map(([point]) => camera.toScreen(point))) {
        area.moveTo(x + radius, y);
        area.arc(x, y, radius, 0, 2 * Math.PI);
      }
      Object.assign(pen, { globalAlpha: 0.13 }).fill(area, "evenodd");
      Object.assign(pen, { globalAlpha: 0.25, lineWidth: 1.1 * radius + 1 }).stroke(pathOf(lines));
      Object.assign(pen, { globalAlpha: 0.85, lineWidth: clamp(radius / 8, 0.5, 1.25) }).stroke(area);
    }
    const borders = pathOf(scene.layers.has("districts") ? this.districts.flatMap(({ rings }) => rings) : []);
    Object.assign(pen, { globalAlpha: 0.7, strokeStyle: "#fff", lineWidth: 4 }).stroke(borders);
    Object.assign(pen, { globalAlpha: 1, strokeStyle: color("district"), lineWidth: 1.75 }).stroke(borders);
    pen.restore();
  }

  /** A label that would cover an earlier one waits for a closer zoom. @param {CanvasRenderingContext2D} pen @param {Painter} painter */
  paintLabels(pen, painter) {
    const HEIGHT = 16;
    /** @type {{x: number, y: number, half: number}[]} */
    const written = [];
    pen.font = painter.labelFont;
    for (const label of this.labels.filter(({ layer }) => painter.scene.layers.has(layer))) {
      const { x, y } = painter.camera.toScreen({ x: label.x, y: -label.y }), half = pen.measureText(label.text).width / 2 + 3;
      if (written.some((other) => Math.abs(other.x - x) < other.half + half && Math.abs(other.y - y) < HEIGHT)) continue;
      written.push({ x, y, half });
      painter.write(pen, label.text, x - half + 3, y - 13, label.layer === "priority" ? "priority" : "district");
    }
  }
}
