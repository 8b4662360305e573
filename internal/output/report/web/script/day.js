// Answers what the city looks like at a moment of the day.

/** @param {Unit} unit */
function moves(unit) {
  return unit.kind === "transit" || unit.kind === "controllable";
}

/** Whether a unit has been bought once a phase is done. @param {Unit} unit @param {number} phase */
function inPlace(unit, phase) {
  return (unit.phase ?? 0) <= phase;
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
 * The index of a unit's latest visit to have begun, or -1.
 * @param {Unit} unit @param {number} time In slots.
 */
function latestVisit({ visits }, time) {
  let next = visitFrom(visits, Math.floor(time));
  while (next < visits.length && visits[next].arrive <= time) next++;
  return next - 1;
}

/**
 * Where to draw a unit, unless it is off duty or off the map.
 * @param {City} city @param {Unit} unit @param {number} time In slots. @returns {?Point}
 */
function positionAt(city, unit, time) {
  const index = latestVisit(unit, time), visit = unit.visits[index], next = unit.visits[index + 1];
  if (!visit) return null;
  const from = city.places[visit.place];
  if (time <= visit.leave || !next?.joined) return time < visit.last + 1 ? from : null;
  const to = city.places[next.place], part = (time - visit.leave) / (next.arrive - visit.leave);
  return { x: from.x + (to.x - from.x) * part, y: from.y + (to.y - from.y) * part };
}

/**
 * Where a route has lately been, up to where it is.
 * @param {City} city @param {Unit} unit @param {number} time In slots. @returns {Point[]}
 */
function trackOf(city, unit, time) {
  const since = Math.max(0, time - city.ground.trackSlots);
  const passed = unit.visits.slice(latestVisit(unit, since) + 1, latestVisit(unit, time) + 1).map((visit) => city.places[visit.place]);
  return [positionAt(city, unit, since), ...passed, positionAt(city, unit, time)].flatMap((point) => point ?? []);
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
 * A unit's visits in a slot's window.
 * @param {City} city @param {Unit} unit @param {number} slot
 */
function visitsInWindow(city, { visits }, slot) {
  const { first, end } = windowAt(city, slot), from = visitFrom(visits, first);
  let to = from;
  while (to < visits.length && visits[to].first < end) to++;
  return visits.slice(from, to);
}

/**
 * The units that cover a place in a slot's window.
 * @param {City} city @param {number} place @param {number} slot
 */
function unitsCovering(city, place, slot) {
  return city.units.filter((unit) => visitsInWindow(city, unit, slot).some((visit) => city.ground.reaches(visit.place, place)));
}
