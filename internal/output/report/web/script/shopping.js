// The shopping list. Its schedules are long, so each is written when it is first opened.

/**
 * Each unit's row; the page lists them in the order of the data.
 * @param {City} city
 */
function shoppingRows(city) {
  const rows = document.querySelectorAll(".rows > table > tbody > tr");
  return new Map(city.units.map((unit, i) => [unit, rows[i]]));
}

/** @param {City} city @param {Map<Unit, Element>} rows @param {(unit: Unit) => void} reveal */
function bindShopping(city, rows, reveal) {
  for (const [unit, row] of rows) {
    find("button", HTMLElement, row).addEventListener("click", () => reveal(unit));
    const details = row.querySelector("details");
    details?.addEventListener("toggle", () => details.append(schedule(city, unit)), { once: true });
  }
  document.querySelectorAll(".list").forEach(fold);
}

/**
 * Shortens a long list until the reader turns to it.
 * @param {Element} list
 */
function fold(list) {
  const LONG = 12, length = list.querySelectorAll("tbody > tr").length;
  if (length <= LONG) return;
  const button = element("button", "unfold", `Show all ${length}`), unfold = () => list.classList.remove("folded");
  list.classList.add("folded");
  list.append(button);
  button.addEventListener("click", unfold);
  find(".rows", HTMLElement, list).addEventListener("focusin", unfold);
}

/**
 * A vehicle's trips, or a route's timetable.
 * @param {City} city @param {Unit} unit
 */
function schedule(city, unit) {
  const position = `Position (${city.addresses.names})`;
  if (unit.kind === "transit") {
    return scheduleBox(["From", "Until", "Line", "Trip"], unit.trips.map((trip) => tableRow([clockText(trip.start), clockText(trip.end), trip.line, trip.id])));
  }
  if (city.ground instanceof StreetGround) return scheduleBox(["From", "Until", "Street", "km", `To (${city.addresses.names})`], sheetRows(city, unit));
  return scheduleBox(["From", "Until", "Place", position], unit.visits.map(({ place, first, last }) =>
    tableRow([slotText(city, first), slotText(city, last + 1), placeText(city, place), addressText(city, place)])));
}

/** @param {string[]} texts @param {"th" | "td"} [tag] */
function tableRow(texts, tag = "td") {
  return element("tr", "", ...texts.map((text) => element(tag, "", text)));
}

/** @param {string[]} head @param {HTMLElement[]} rows */
function scheduleBox(head, rows) {
  const body = element("tbody", "");
  for (const row of rows) body.append(row);
  const box = element("div", "schedule", element("table", "", element("thead", "", tableRow(head, "th")), body));
  box.tabIndex = 0;
  return box;
}
