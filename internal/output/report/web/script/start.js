// Wires the page together. page.go joins these files, and calls start at their end.

function start() {
  const city = unpack(find("#data", HTMLScriptElement).text);
  const rows = shoppingRows(city);
  const map = new CityMap(city, (unit) => rows.get(unit)?.querySelector("b")?.textContent ?? "");
  const refreshPlayer = bindPlayer(city, map.scene, (time) => map.setTime(time));
  bindPhases((phase) => {
    map.setPhase(phase);
    refreshPlayer();
  });
  bindShopping(city, rows, (unit) => map.reveal(unit));
}
