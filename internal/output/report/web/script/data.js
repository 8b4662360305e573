// Unpacks the page's data, which mapdata.go writes.

/**
 * @typedef {"existing" | "static" | "transit" | "controllable"} Kind
 * @typedef {{x: number, y: number}} Point Grid units, with y growing southward as on a screen.
 * @typedef {Point & {address: [number, number], street: string}} Cell Its point is its centre.
 * @typedef {{cell: number, first: number, last: number}} Visit
 * @typedef {{id: string, line: string, start: number, end: number}} Trip
 * @typedef {{kind: Kind, label: string, visits: Visit[], trips: Trip[]}} Unit
 * @typedef {{rank: number, points: Point[]}} Road Rank 0 is a motorway, and 7 a service road.
 *
 * @typedef {object} Settings
 * @property {number} slots
 * @property {number} slotSeconds
 * @property {number} startSeconds
 * @property {number} windowSlots
 * @property {number} frameSlots
 * @property {number} rushHour
 * @property {number} cellMeters
 * @property {{names: string, decimals: number}} addresses
 *
 * @typedef {Settings & {cells: string, streets: string[], roads: ?string, heat: string, covered: string,
 *   depots?: number[], units: {kind: Kind, label: string, visits: string, trips?: Trip[]}[]}} Packed
 * @typedef {Settings & {cells: Cell[], roads: Road[], heat: Uint8Array, covered: number[],
 *   depots: number[], units: Unit[], cellUnder: (point: Point) => number | undefined}} City
 */

const ROAD_STEPS = 256;
const HEAT_LEVELS = 255;
const SHARE_STEPS = 1e6;

/** @param {?string} base64 */
function bytesOf(base64) {
  const text = atob(base64 ?? "");
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return bytes;
}

/**
 * Reads Go's signed varints, by arithmetic since they may pass 32 bits.
 * @param {?string} base64
 */
function numbersOf(base64) {
  const numbers = [];
  let value = 0, weight = 1;
  for (const byte of bytesOf(base64)) {
    value += (byte & 127) * weight;
    weight *= 128;
    if (byte < 128) {
      numbers.push(value % 2 ? -(value + 1) / 2 : value / 2);
      value = 0;
      weight = 1;
    }
  }
  return numbers;
}

/** @param {Packed} packed @returns {Cell[]} */
function unpackCells(packed) {
  const numbers = numbersOf(packed.cells), scale = 10 ** packed.addresses.decimals;
  for (let i = 5; i < numbers.length; i++) numbers[i] += numbers[i - 5];
  return Array.from({ length: numbers.length / 5 }, (_, i) => {
    const [column, row, first, second, street] = numbers.slice(5 * i, 5 * i + 5);
    return { x: column + 0.5, y: -row - 0.5, address: [first / scale, second / scale], street: packed.streets[street] };
  });
}

/** @param {?string} packed @returns {Road[]} */
function unpackRoads(packed) {
  const numbers = numbersOf(packed), roads = [];
  for (let i = 0, x = 0, y = 0; i < numbers.length;) {
    const rank = numbers[i++], points = [];
    for (let left = numbers[i++]; left > 0; left--) {
      x += numbers[i++];
      y -= numbers[i++];
      points.push({ x: x / ROAD_STEPS, y: y / ROAD_STEPS });
    }
    roads.push({ rank, points });
  }
  return roads;
}

/** @param {string} packed @returns {Visit[]} */
function unpackVisits(packed) {
  const numbers = numbersOf(packed), visits = [];
  for (let i = 0, cell = 0, end = 0; i < numbers.length; i += 3) {
    const first = end + numbers[i + 1];
    cell += numbers[i];
    end = first + numbers[i + 2];
    visits.push({ cell, first, last: end - 1 });
  }
  return visits;
}

/** @param {string} json @returns {City} */
function unpack(json) {
  /** @type {Packed} */
  const packed = JSON.parse(json);
  const cells = unpackCells(packed);
  /** @param {Point} point */
  const key = ({ x, y }) => `${Math.floor(x)},${Math.floor(y)}`;
  const index = new Map(cells.map((center, cell) => [key(center), cell]));
  return {
    ...packed,
    cells,
    cellUnder: (point) => index.get(key(point)),
    roads: unpackRoads(packed.roads),
    heat: bytesOf(packed.heat),
    covered: numbersOf(packed.covered).map((share) => share / SHARE_STEPS),
    depots: packed.depots ?? [],
    units: packed.units.map((unit) => ({ ...unit, visits: unpackVisits(unit.visits), trips: unit.trips ?? [] })),
  };
}
