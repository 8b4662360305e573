// Answers what the city looks like at a moment of the day.

/** @param {Unit} unit */
function moves(unit) {
  return unit.kind === "transit" || unit.kind === "controllable";
}

/**
 * The index of the first visit that has not ended before a slot.
 * @param {Visit[]} visits @param {number} slot
 */
function visitFrom(visits, slot) {
  let low = 0, high = visits.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (visits[middle].last < slot) low = middle + 1;
    else high = middle;
  }
  return low;
}

/**
 * The cell that a unit is in, unless it is off duty or off the map.
 * @param {Unit} unit @param {number} slot
 */
function cellAt(unit, slot) {
  const visit = unit.visits[visitFrom(unit.visits, slot)];
  return visit && visit.first <= slot ? visit.cell : undefined;
}

/**
 * Where to draw a unit: between two slots it glides from cell to cell.
 * @param {City} city @param {Unit} unit @param {number} time In slots. @returns {?Point}
 */
function positionAt(city, unit, time) {
  const slot = Math.floor(time), cell = cellAt(unit, slot);
  if (cell === undefined) return null;
  const from = city.cells[cell], to = city.cells[cellAt(unit, slot + 1) ?? cell], part = time - slot;
  return { x: from.x + (to.x - from.x) * part, y: from.y + (to.y - from.y) * part };
}

/**
 * Where a unit has lately been, up to where it is.
 * @param {City} city @param {Unit} unit @param {number} time In slots.
 */
function trackOf(city, unit, time) {
  const TRACK_SLOTS = 12, since = Math.max(0, time - TRACK_SLOTS), times = [since];
  for (let slot = Math.floor(since) + 1; slot < time; slot++) times.push(slot);
  return [...times, time].flatMap((when) => positionAt(city, unit, when) ?? []);
}

/**
 * The window that holds a slot.
 * @param {City} city @param {number} slot
 */
function windowAt(city, slot) {
  const index = Math.floor(slot / city.windowSlots), first = index * city.windowSlots;
  return { index, first, end: Math.min(city.slots, first + city.windowSlots) };
}

/**
 * The units that cover each cell in a slot's window.
 * @param {City} city @param {Unit[]} units @param {number} slot
 */
function coverAt(city, units, slot) {
  const { first, end } = windowAt(city, slot);
  /** @type {Map<number, Set<Unit>>} */
  const cover = new Map();
  for (const unit of units) {
    for (let i = visitFrom(unit.visits, first); i < unit.visits.length && unit.visits[i].first < end; i++) {
      const cell = unit.visits[i].cell;
      cover.set(cell, (cover.get(cell) ?? new Set()).add(unit));
    }
  }
  return cover;
}

/**
 * Each cell's level of traffic in a slot.
 * @param {City} city @param {number} slot
 */
function heatAt(city, slot) {
  const start = Math.floor(slot / city.frameSlots) * city.cells.length;
  return city.heat.subarray(start, start + city.cells.length);
}
