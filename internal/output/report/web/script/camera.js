// The part of the map that is in view.

/**
 * @typedef {object} View How a ground is best seen.
 * @property {number} closest Pixels a unit of the map, at the most.
 * @property {number} place The same, to show one place.
 * @property {number} least The fewest units that the first view spans.
 * @property {number} boldest How many times wider a line may grow as the map is zoomed.
 */

class Camera {
  /** @param {Point[]} places @param {Point[]} planned Those that units visit. @param {View} view @param {() => void} changed */
  constructor(places, planned, view, changed) {
    this.closest = view.closest;
    this.changed = changed;
    this.extent = extentOf(places);
    this.home = planned.length > 0 ? surroundings(extentOf(planned), this.extent, view.least) : this.extent;
    this.atHome = true;
    this.center = { x: 0, y: 0 };
    this.width = this.height = 1;
    /** Pixels a unit, now and with the whole map in view. */
    this.zoom = this.widest = 1;
  }

  get zoomed() {
    return this.zoom > this.zoomFor(this.home) * 1.01;
  }

  /** The part of the map that is in view, and a few pixels more. @returns {Extent} */
  get seen() {
    const from = this.toGrid({ x: -8, y: -8 }), to = this.toGrid({ x: this.width + 8, y: this.height + 8 });
    return { west: from.x, north: from.y, east: to.x, south: to.y };
  }

  /** @param {number} width @param {number} height */
  resize(width, height) {
    this.width = width;
    this.height = height;
    this.widest = this.zoomFor(this.extent);
    if (this.atHome) this.goHome();
    else this.look(this.center, this.zoom);
  }

  /** @param {Extent} extent */
  zoomFor({ west, north, east, south }) {
    return Math.min(this.closest, 0.94 * this.width / (east - west), 0.94 * this.height / (south - north));
  }

  goHome() {
    this.show(this.home, this.closest);
    this.atHome = true;
  }

  /** @param {Extent} extent @param {number} closest */
  show(extent, closest) {
    const center = { x: (extent.west + extent.east) / 2, y: (extent.north + extent.south) / 2 };
    this.look(center, Math.min(closest, this.zoomFor(extent)));
  }

  /**
   * Moves the view, but never off the map.
   * @param {Point} center @param {number} zoom
   */
  look(center, zoom) {
    const { west, north, east, south } = this.extent;
    this.center = { x: clamp(center.x, west, east), y: clamp(center.y, north, south) };
    this.zoom = clamp(zoom, this.widest, this.closest);
    this.atHome = false;
    this.changed();
  }

  /** @param {number} right @param {number} down In pixels. */
  pan(right, down) {
    this.look({ x: this.center.x - right / this.zoom, y: this.center.y - down / this.zoom }, this.zoom);
  }

  /** @param {number} factor @param {Point} [pivot] The pixel that stays where it is. */
  scale(factor, pivot = { x: this.width / 2, y: this.height / 2 }) {
    const at = this.toGrid(pivot), zoom = clamp(this.zoom * factor, this.widest, this.closest);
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

/** @param {Point[]} places @returns {Extent} */
function extentOf(places) {
  let west = Infinity, north = Infinity, east = -Infinity, south = -Infinity;
  for (const { x, y } of places) {
    west = Math.min(west, x - 0.5);
    east = Math.max(east, x + 0.5);
    north = Math.min(north, y - 0.5);
    south = Math.max(south, y + 0.5);
  }
  return { west, north, east, south };
}

/**
 * A plan's extent, with enough of the map around it to tell where it is.
 * @param {Extent} plan @param {Extent} map @param {number} least @returns {Extent}
 */
function surroundings(plan, map, least) {
  const margin = Math.max(1, (least - Math.max(plan.east - plan.west, plan.south - plan.north)) / 2);
  return {
    west: Math.max(map.west, plan.west - margin), east: Math.min(map.east, plan.east + margin),
    north: Math.max(map.north, plan.north - margin), south: Math.min(map.south, plan.south + margin),
  };
}

/** @param {number} value @param {number} low @param {number} high */
function clamp(value, low, high) {
  return Math.max(low, Math.min(high, value));
}
