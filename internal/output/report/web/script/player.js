// The time slider and its play button.

/**
 * Returns a function that brings the player up to date with the scene's phase.
 * @param {City} city @param {Scene} scene @param {(time: number) => void} show Takes the time in slots.
 */
function bindPlayer(city, scene, show) {
  const DAY_PLAYS_IN_SECONDS = 150;
  const slotsASecond = Math.max(2, city.slots / DAY_PLAYS_IN_SECONDS);
  const slider = find("#time", HTMLInputElement), button = find("#play", HTMLElement);
  const glide = !matchMedia("(prefers-reduced-motion: reduce)").matches;
  let time = 0, frame = 0;

  /** @param {number} to */
  function seek(to) {
    time = to;
    const slot = Math.floor(time);
    slider.valueAsNumber = slot;
    slider.setAttribute("aria-valuetext", slotText(city, slot));
    find("#clock", HTMLElement).textContent = slotText(city, slot);
    find("#covered", HTMLElement).textContent = `${percentText(city.covered[scene.phase - 1][windowAt(city, slot).index])} covered ${periodText(city, slot)}`;
    for (const mark of document.querySelectorAll(".plot .now")) mark.setAttribute("x", `${(100 * (slot + 0.5)) / city.slots}%`);
    show(glide ? time : slot);
  }

  /** @param {?number} since When the last frame was shown. */
  function play(since) {
    frame = requestAnimationFrame((now) => {
      seek((time + (Math.min(250, now - (since ?? now)) / 1000) * slotsASecond) % city.slots);
      play(now);
    });
  }

  /** @param {boolean} playing */
  function setPlaying(playing) {
    cancelAnimationFrame(frame);
    button.setAttribute("aria-pressed", String(playing));
    if (playing) play(null);
    else seek(slider.valueAsNumber);
  }

  button.addEventListener("click", () => setPlaying(button.getAttribute("aria-pressed") !== "true"));
  slider.addEventListener("input", () => setPlaying(false));
  seek(city.rushHour);
  return () => seek(time);
}
