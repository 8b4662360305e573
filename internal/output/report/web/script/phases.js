// Choosing the phase whose units the map shows.

/** @param {(phase: number) => void} show Takes the last phase to show, counted from 1. */
function bindPhases(show) {
  const choice = document.querySelector("#phase");
  if (!(choice instanceof HTMLSelectElement)) return;
  choice.addEventListener("change", () => show(choice.selectedIndex + 1));
  document.querySelectorAll("#phases th button").forEach((button, i) => button.addEventListener("click", () => {
    choice.selectedIndex = i;
    show(i + 1);
    find("#map", HTMLElement).scrollIntoView({ block: "center" });
    choice.focus({ preventScroll: true });
  }));
}
