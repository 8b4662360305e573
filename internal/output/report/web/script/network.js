// Unpacks the streets, which mapdata_streets.go writes. The map's unit of length is the radio range.

/**
 * @typedef {{points: string, heat: string, profiles: string, lines: ?string, buildings: ?string,
 *   underground: ?string, reach: ?string}} PackedStreets
 * @typedef {Extent & {rank: number, points: number[]}} Line A street between two junctions.
 * @typedef {Extent & {corners: number[]}} Building Its corners are x and y in turn.
 */

const METER_STEPS = 2;

/** @returns {Extent} */
function emptyExtent() {
  return { west: Infinity, north: Infinity, east: -Infinity, south: -Infinity };
}

/** @param {Extent} extent @param {number} x @param {number} y */
function extend(extent, x, y) {
  extent.west = Math.min(extent.west, x);
  extent.east = Math.max(extent.east, x);
  extent.north = Math.min(extent.north, y);
  extent.south = Math.max(extent.south, y);
}

/** @param {Extent} a @param {Extent} b */
function overlap(a, b) {
  return a.west <= b.east && a.east >= b.west && a.north <= b.south && a.south >= b.north;
}

/** @param {Settings} settings @param {string} packed */
function unpackPoints(settings, packed) {
  const numbers = runningRows(packed, 5), scale = 10 ** settings.addresses.decimals, steps = METER_STEPS * settings.unitMeters;
  /** @type {(Place & {profile: number})[]} */
  const points = [];
  for (let i = 0; i < numbers.length; i += 5) {
    points.push({ x: numbers[i] / steps, y: -numbers[i + 1] / steps, address: [numbers[i + 2] / scale, numbers[i + 3] / scale], street: "", profile: numbers[i + 4] });
  }
  return points;
}

/**
 * Reads the streets, minor ones first, and names each point after the most important one through it.
 * @param {Settings} settings @param {?string} packed @param {Place[]} places
 */
function unpackLines(settings, packed, places) {
  const numbers = numbersOf(packed);
  /** @type {(Line & {name: string})[]} */
  const lines = [];
  for (let i = 0, point = 0; i < numbers.length;) {
    const line = Object.assign(emptyExtent(), { rank: numbers[i++], name: settings.names[numbers[i++]], points: /** @type {number[]} */ ([]) });
    for (let left = numbers[i++]; left > 0; left--) {
      line.points.push(point += numbers[i++]);
      extend(line, places[point].x, places[point].y);
    }
    lines.push(line);
  }
  lines.sort((a, b) => b.rank - a.rank);
  for (const { name, points } of lines) {
    for (const point of name ? points : []) places[point].street = name;
  }
  return lines;
}

/** @param {Settings} settings @param {?string} packed */
function unpackBuildings(settings, packed) {
  const numbers = numbersOf(packed), steps = METER_STEPS * settings.unitMeters;
  /** @type {Building[]} */
  const buildings = [];
  for (let i = 0, x = 0, y = 0; i < numbers.length;) {
    const building = Object.assign(emptyExtent(), { corners: /** @type {number[]} */ ([]) });
    for (let left = numbers[i++]; left > 0; left--) {
      x += numbers[i++];
      y -= numbers[i++];
      building.corners.push(x / steps, y / steps);
      extend(building, x / steps, y / steps);
    }
    buildings.push(building);
  }
  return buildings;
}

/**
 * Each visited point's reach: the first point of each run, and the one after its last, in turn.
 * @param {?string} packed
 */
function unpackReach(packed) {
  const numbers = Int32Array.from(numbersOf(packed));
  /** @type {Map<number, Int32Array>} */
  const reach = new Map();
  for (let i = 0, point = 0; i < numbers.length;) {
    point += numbers[i++];
    const length = 2 * numbers[i++], runs = numbers.subarray(i, i += length);
    for (let j = 0; j < length; j++) runs[j] += j ? runs[j - 1] : point;
    reach.set(point, runs);
  }
  return reach;
}
