// The gestures that move the camera.

/**
 * Lets the mouse, fingers and keys move the camera.
 * @param {HTMLElement} map @param {Camera} camera
 * @param {{point: (pixel: ?Point) => void, tap: (pixel: Point) => void}} on
 */
function bindGestures(map, camera, on) {
  const TAP_PIXELS = 6;
  /** @type {Map<number, Point>} */
  const pressed = new Map();
  let travelled = 0;
  /** @param {MouseEvent} event */
  const pixelOf = (event) => {
    const box = map.getBoundingClientRect();
    return { x: event.clientX - box.left, y: event.clientY - box.top };
  };
  /** @param {Event} event */
  const onControl = (event) => event.target instanceof Element && event.target.closest("button, a") !== null;

  map.addEventListener("pointerdown", (event) => {
    if (onControl(event) || event.button !== 0) return;
    map.setPointerCapture(event.pointerId);
    pressed.set(event.pointerId, pixelOf(event));
    travelled = pressed.size > 1 ? Infinity : 0;
  });
  map.addEventListener("pointermove", (event) => {
    const from = pressed.get(event.pointerId), to = pixelOf(event);
    if (!from) return on.point(onControl(event) ? null : to);
    travelled += distance(from, to);
    const other = [...pressed].find(([id]) => id !== event.pointerId)?.[1];
    if (other) camera.scale(distance(to, other) / Math.max(1, distance(from, other)), { x: (to.x + other.x) / 2, y: (to.y + other.y) / 2 });
    camera.pan((to.x - from.x) / pressed.size, (to.y - from.y) / pressed.size);
    pressed.set(event.pointerId, to);
    on.point(null);
  });
  map.addEventListener("pointerup", (event) => {
    if (pressed.delete(event.pointerId) && travelled < TAP_PIXELS) on.tap(pixelOf(event));
  });
  map.addEventListener("pointercancel", (event) => pressed.delete(event.pointerId));
  map.addEventListener("pointerleave", (event) => {
    if (event.pointerType === "mouse") on.point(null);
  });
  map.addEventListener("dblclick", (event) => {
    if (!onControl(event)) camera.scale(2, pixelOf(event));
  });
  // The plain wheel scrolls the page until the reader has taken hold of the map.
  map.addEventListener("wheel", (event) => {
    if (!event.ctrlKey && !event.metaKey && document.activeElement !== map) return;
    event.preventDefault();
    camera.scale(Math.exp(-clamp(event.deltaY * (event.deltaMode ? 16 : 1), -40, 40) / 150), pixelOf(event));
  }, { passive: false });

  const STEP = 60;
  /** @type {Record<string, () => void>} */
  const keys = {
    ArrowLeft: () => camera.pan(STEP, 0), ArrowRight: () => camera.pan(-STEP, 0),
    ArrowUp: () => camera.pan(0, STEP), ArrowDown: () => camera.pan(0, -STEP),
    "+": () => camera.scale(1.6), "=": () => camera.scale(1.6), "-": () => camera.scale(1 / 1.6), 0: () => camera.goHome(),
  };
  map.addEventListener("keydown", (event) => {
    if (!Object.hasOwn(keys, event.key) || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    keys[event.key]();
  });
  find("#zoom-in", HTMLElement).addEventListener("click", keys["+"]);
  find("#zoom-out", HTMLElement).addEventListener("click", keys["-"]);
  find("#zoom-fit", HTMLElement).addEventListener("click", keys[0]);
}

/** @param {Point} a @param {Point} b */
function distance(a, b) {
  return Math.hypot(a.x - b.x, a.y - b.y);
}
