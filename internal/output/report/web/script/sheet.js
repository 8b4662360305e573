// A street route's sheet for its driver, from what packSheet in mapdata_streets.go writes.

/**
 * A heading for each part and a row for each street. A loop is listed once, timed from when a lap sets off.
 * @param {City} city @param {Unit} unit
 */
function sheetRows(city, unit) {
  const numbers = numbersOf(unit.sheet ?? null), start = unit.visits[0].place;
  /** @param {number} seconds */
  const clock = (seconds) => clockText(city.startSeconds + seconds, true);
  const rows = [sheetHeading(`Start at ${city.places[start].street || "the position given"}`, addressText(city, start))];
  for (let i = 0, place = 0; i < numbers.length;) {
    const laps = numbers[i++], legCount = numbers[i++], departures = numbers.slice(i, i += laps), legs = [];
    /** @param {number} seconds */
    const time = (seconds) => (laps > 1 ? "+" + clockText(seconds, true).replace(/^00:/, "") : clock(departures[0] + seconds));
    let seconds = 0, meters = 0;
    for (let left = legCount; left > 0; left--) {
      const [moved, name, wait, drive, length, back] = numbers.slice(i, i += 6), street = city.names[name] || "Unnamed road";
      if (wait > 0) legs.push(tableRow([time(seconds), time(seconds += wait), "Wait", "", ""]));
      place += moved;
      meters += length;
      legs.push(tableRow([time(seconds), time(seconds += drive), back ? `Turn back: ${street}` : street, (length / 1000).toFixed(2), addressText(city, place)]));
    }
    const size = `${(meters / 1000).toFixed(1)} km in ${Math.max(1, Math.round(seconds / 60))} min`;
    rows.push(laps > 1
      ? sheetHeading(`A loop of ${size}, driven ${laps} times`, `Laps set off ${departuresText(departures, clock)}`)
      : sheetHeading(`Once: ${size}`, `Sets off at ${clock(departures[0])}`));
    for (const leg of legs) rows.push(leg);
  }
  const { place, arrive, leave } = unit.visits[unit.visits.length - 1], [from, until] = [arrive, leave].map((slots) => clock(Math.round(slots * city.slotSeconds)));
  rows.push(sheetHeading(`End at ${city.places[place].street || "the position given"}`, `${addressText(city, place)}; ${from === until ? `at ${from}` : `stay from ${from} until ${until}`}`));
  return rows;
}

/** @param {number[]} departures In seconds. @param {(seconds: number) => string} clock */
function departuresText(departures, clock) {
  const first = departures[0], last = departures[departures.length - 1], gap = Math.round((last - first) / (departures.length - 1));
  if (departures.length < 4 || departures.some((at, lap) => Math.abs(at - first - lap * gap) > 1)) return `at ${departures.map(clock).join(", ")}`;
  return `every ${gap % 60 ? `${gap} s` : `${gap / 60} min`}, from ${clock(first)} to ${clock(last)}`;
}

/** @param {string} title @param {string} detail */
function sheetHeading(title, detail) {
  const cell = element("td", "", title, element("small", "", detail));
  cell.colSpan = 5;
  return element("tr", "part", cell);
}
