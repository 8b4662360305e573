// The part of the map that is in view, and the gestures that change it.

const CLOSEST_ZOOM = 600; // pixels a cell

class Camera {
  /** @param {Point[]} cells @param {() => void} changed */
  constructor(cells, changed) {
    this.changed = changed;
    this.extent = extentOf(cells);
    this.center = { x: 0, y: 0 };
    this.width = this.height = 1;
    /** Pixels a cell, now and with the whole map in view. */
    this.zoom = this.widest = 1;
  }

  get zoomed() {
    return this.zoom > this.widest * 1.01;
  }

  /** @param {number} width @param {number} height */
  resize(width, height) {
    const zoomed = this.zoomed;
    this.width = width;
    this.height = height;
    this.widest = this.zoomFor(this.extent);
    if (zoomed) this.look(this.center, this.zoom);
    else this.showAll();
  }

  /** @param {Extent} extent */
  zoomFor({ west, north, east, south }) {
    return Math.min(CLOSEST_ZOOM, 0.94 * this.width / (east - west), 0.94 * this.height / (south - north));
  }

  showAll() {
    this.show(this.extent, CLOSEST_ZOOM);
  }

  /** @param {Extent} extent @param {number} closest */
  show(extent, closest) {
    const center = { x: (extent.west + extent.east) / 2, y: (extent.north + extent.south) / 2 };
    this.look(center, Math.min(closest, this.zoomFor(extent)));
  }

  /** Moves the view, but never off the map. @param {Point} center @param {number} zoom */
  look(center, zoom) {
    const { west, north, east, south } = this.extent;
    this.center = { x: clamp(center.x, west, east), y: clamp(center.y, north, south) };
    this.zoom = clamp(zoom, this.widest, CLOSEST_ZOOM);
    this.changed();
  }

  /** @param {number} right @param {number} down In pixels. */
  pan(right, down) {
    this.look({ x: this.center.x - right / this.zoom, y: this.center.y - down / this.zoom }, this.zoom);
  }

  /** @param {number} factor @param {Point} [pivot] The pixel that stays where it is. */
  scale(factor, pivot = { x: this.width / 2, y: this.height / 2 }) {
    const at = this.toGrid(pivot), zoom = clamp(this.zoom * factor, this.widest, CLOSEST_ZOOM);
    this.look({ x: at.x - (pivot.x - this.width / 2) / zoom, y: at.y - (pivot.y - this.height / 2) / zoom }, zoom);
  }

  /** @param {Point} point @returns {Point} */
  toScreen({ x, y }) {
    return { x: (x - this.center.x) * this.zoom + this.width / 2, y: (y - this.center.y) * this.zoom + this.height / 2 };
  }

  /** @param {Point} pixel @returns {Point} */
  toGrid({ x, y }) {
    return { x: (x - this.width / 2) / this.zoom + this.center.x, y: (y - this.height / 2) / this.zoom + this.center.y };
  }
}

/** @typedef {{west: number, north: number, east: number, south: number}} Extent */

/** @param {Point[]} cells @returns {Extent} */
function extentOf(cells) {
  let west = Infinity, north = Infinity, east = -Infinity, south = -Infinity;
  for (const { x, y } of cells) {
    west = Math.min(west, x - 0.5);
    east = Math.max(east, x + 0.5);
    north = Math.min(north, y - 0.5);
    south = Math.max(south, y + 0.5);
  }
  return { west, north, east, south };
}

/** @param {number} value @param {number} low @param {number} high */
function clamp(value, low, high) {
  return Math.max(low, Math.min(high, value));
}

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
    "+": () => camera.scale(1.6), "=": () => camera.scale(1.6), "-": () => camera.scale(1 / 1.6), 0: () => camera.showAll(),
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
