// Unpacks the page's data, which mapdata.go writes.

/**
 * @typedef {"existing" | "static" | "transit" | "controllable"} Kind
 * @typedef {{x: number, y: number}} Point In the map's units, with y growing southward as on a screen.
 * @typedef {Point & {address: [number, number], street: string}} Place A cell's centre, or a street point.
 * @typedef {{place: number, first: number, last: number, arrive: number, leave: number, joined: boolean}} Visit
 *   It touches the slots from first to last, and is drawn at its place from arrive to leave, also in slots.
 *   It is joined unless the unit comes to it from off duty or off the map.
 * @typedef {{id: string, line: string, start: number, end: number}} Trip
 * @typedef {{kind: Kind, label: string, phase?: number, visits: Visit[], trips: Trip[], sheet?: string}} Unit
 *
 * @typedef {object} Settings
 * @property {number} slots
 * @property {number} slotSeconds
 * @property {number} startSeconds
 * @property {number} windowSlots
 * @property {number} frameSlots
 * @property {number} rushHour
 * @property {number} unitMeters
 * @property {{names: string, decimals: number}} addresses
 * @property {string[]} names
 *
 * @typedef {Settings & {cells?: PackedCells, streets?: PackedStreets, covered: string, phases?: string[], zones: PackedZones, depots?: number[],
 *   units: {kind: Kind, label: string, phase?: number, visits: string, trips?: Trip[], sheet?: string}[]}} Packed
 * @typedef {Settings & {ground: CellGround | StreetGround, places: Place[], covered: number[][], zones: Zones, depots: number[],
 *   units: Unit[]}} City Its ground is all that differs between the two models. It has the covered share of each
 *   window for each phase, and a plan without phases has one.
 */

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

/**
 * Reads rows of numbers, each of which is stored less the one above it.
 * @param {?string} base64 @param {number} width
 */
function runningRows(base64, width) {
  const numbers = numbersOf(base64);
  for (let i = width; i < numbers.length; i++) numbers[i] += numbers[i - width];
  return numbers;
}

/** @param {string} json @returns {City} */
function unpack(json) {
  /** @type {Packed} */
  const packed = JSON.parse(json);
  const ground = packed.streets ? new StreetGround(packed, packed.streets) : new CellGround(packed, /** @type {PackedCells} */ (packed.cells));
  return {
    ...packed,
    ground,
    places: ground.places,
    covered: (packed.phases ?? [packed.covered]).map((shares) => numbersOf(shares).map((share) => share / SHARE_STEPS)),
    zones: new Zones(packed.zones),
    depots: packed.depots ?? [],
    units: packed.units.map((unit) => ({ ...unit, visits: ground.visitsOf(numbersOf(unit.visits)), trips: unit.trips ?? [] })),
  };
}
