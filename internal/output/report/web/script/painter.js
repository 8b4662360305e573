// Paints the map on three canvases, so that playing the day does not redraw the roads.

/**
 * @typedef {object} Scene What the reader has chosen to see.
 * @property {number} time In slots.
 * @property {Set<string>} layers The names of the legend's ticked boxes.
 * @property {?Unit} selected
 * @property {?number} pointed A cell.
 */

class Painter {
  /** @param {City} city @param {Camera} camera @param {Scene} scene */
  constructor(city, camera, scene) {
    this.city = city;
    this.camera = camera;
    this.scene = scene;
    this.origin = city.cells[0];
    this.roads = roadLayers(city.roads, this.origin);
    /** @type {Map<Kind | Unit, [Path2D, Path2D]>} */
    this.routes = new Map();
    const style = getComputedStyle(document.documentElement);
    /** @param {string} name */
    this.color = (name) => style.getPropertyValue("--" + name).trim();
    this.font = getComputedStyle(document.body).fontFamily;
  }

  /** The units whose layers are on. */
  get shown() {
    return this.city.units.filter((unit) => this.scene.layers.has(unit.kind) || unit === this.scene.selected);
  }

  /**
   * Clears a canvas, at twice the screen's pixels or more so that it prints sharp.
   * @param {string} selector
   */
  blank(selector) {
    const canvas = find(selector, HTMLCanvasElement), density = Math.max(2, devicePixelRatio);
    canvas.width = Math.round(this.camera.width * density);
    canvas.height = Math.round(this.camera.height * density);
    const pen = canvas.getContext("2d");
    if (!pen) throw new Error("this browser cannot draw the map");
    pen.setTransform(density, 0, 0, density, 0, 0);
    pen.lineCap = pen.lineJoin = "round";
    return pen;
  }

  /**
   * A cell's square on the screen, on whole half pixels so that no seam shows.
   * @param {number} cell
   */
  square(cell) {
    const { x, y } = this.camera.toScreen(this.city.cells[cell]), half = Math.max(0.5, this.camera.zoom / 2);
    const [left, top, right, bottom] = [x - half, y - half, x + half, y + half].map((edge) => Math.round(2 * edge) / 2);
    const visible = right > 0 && bottom > 0 && left < this.camera.width && top < this.camera.height;
    return { left, top, width: right - left, height: bottom - top, visible };
  }

  /** The three canvases as one, since Chromium prints a cleared canvas as white over those below. */
  paper() {
    const pen = this.blank("#paper");
    for (const layer of ["#ground", "#lines", "#markers"]) {
      pen.drawImage(find(layer, HTMLCanvasElement), 0, 0, this.camera.width, this.camera.height);
    }
  }

  /** Traffic, and the cells that are covered in the present window. */
  ground() {
    const pen = this.blank("#ground"), slot = Math.floor(this.scene.time);
    const heat = heatAt(this.city, slot), shades = ramp(this.color("heat-low"), this.color("heat-high"));
    pen.fillStyle = this.color("land");
    pen.fillRect(0, 0, this.camera.width, this.camera.height);
    const heated = this.scene.layers.has("heat");
    heat.forEach((level, cell) => {
      const { left, top, width, height, visible } = this.square(cell);
      if (!visible) return;
      pen.fillStyle = shades[heated ? level : 0];
      pen.fillRect(left, top, width, height);
    });
    if (this.scene.layers.has("covered")) this.outline(pen, coverAt(this.city, this.scene.selected ? [this.scene.selected] : this.shown, slot));
  }

  /**
   * Draws the border of the covered area, and a dot in each of its cells to tell inside from outside.
   * @param {CanvasRenderingContext2D} pen @param {Map<number, Set<Unit>>} cover
   */
  outline(pen, cover) {
    const border = new Path2D(), dots = new Path2D(), dot = clamp(this.camera.zoom / 22, 0.5, 2);
    for (const cell of cover.keys()) {
      const { left, top, width, height, visible } = this.square(cell), { x, y } = this.city.cells[cell];
      if (!visible) continue;
      dots.rect(left + width / 2 - dot, top + height / 2 - dot, 2 * dot, 2 * dot);
      for (const [east, south] of [[-1, 0], [1, 0], [0, -1], [0, 1]]) {
        if (cover.has(this.city.cellUnder({ x: x + east, y: y + south }) ?? -1)) continue;
        border.moveTo(left + (east > 0 ? width : 0), top + (south > 0 ? height : 0));
        border.lineTo(left + (east < 0 ? 0 : width), top + (south < 0 ? 0 : height));
      }
    }
    pen.fillStyle = pen.strokeStyle = this.color("covered");
    pen.lineWidth = clamp(this.camera.zoom / 22, 0.5, 1.5);
    pen.stroke(border);
    pen.fill(dots);
  }

  /** Roads and the whole day's routes. */
  lines() {
    const pen = this.blank("#lines"), { zoom } = this.camera, { layers, selected } = this.scene;
    const origin = this.camera.toScreen(this.origin), bold = clamp(Math.sqrt(zoom / 20), 0.55, 3);
    pen.transform(zoom, 0, 0, zoom, origin.x, origin.y);
    /** @param {Path2D} path @param {string} color @param {number} width @param {number} alpha */
    const stroke = (path, color, width, alpha) => {
      Object.assign(pen, { strokeStyle: color, lineWidth: (width * bold) / zoom, globalAlpha: alpha });
      pen.stroke(path);
    };
    for (const { path, width, alpha, fromZoom } of layers.has("roads") ? this.roads : []) {
      if (zoom >= fromZoom) stroke(path, this.color("road"), width, alpha);
    }
    // A day's routes can fill the map, so they are faint; each unit's recent track is drawn with its marker.
    for (const [kind, strength] of /** @type {[Kind, number][]} */ ([["controllable", 0.42], ["transit", 0.85]])) {
      if (!layers.has(kind)) continue;
      const [seldom, often] = this.routesOf(kind), alpha = selected ? strength / 5 : strength;
      stroke(seldom, this.color(kind), strength, alpha / 2.5);
      stroke(often, this.color(kind), 1.9 * strength, alpha);
    }
    if (!selected || !moves(selected)) return;
    for (const path of this.routesOf(selected)) stroke(path, "#fff", 4.4, 0.9);
    for (const path of this.routesOf(selected)) stroke(path, this.color(selected.kind), 2.2, 1);
  }

  /** @param {Kind | Unit} which */
  routesOf(which) {
    const paths = this.routes.get(which) ??
      routePaths(this.city, this.city.units.filter((unit) => unit === which || unit.kind === which), this.origin);
    this.routes.set(which, paths);
    return paths;
  }

  /** Each unit where it is now, and the scale bar. */
  markers() {
    const pen = this.blank("#markers"), { selected, pointed, time, layers } = this.scene;
    const radius = clamp(this.camera.zoom / 4, 3.8, 7);
    if (pointed !== null) {
      const { left, top, width, height } = this.square(pointed);
      Object.assign(pen, { strokeStyle: this.color("ink"), lineWidth: 1.5 });
      pen.strokeRect(left, top, width, height);
    }
    for (const unit of selected ? [] : this.shown.filter(({ kind }) => kind === "controllable")) {
      const track = roundedPath(trackOf(this.city, unit, time).map((point) => this.camera.toScreen(point)));
      Object.assign(pen, { strokeStyle: "#fff", lineWidth: radius * 0.75 }).stroke(track);
      Object.assign(pen, { strokeStyle: this.color(unit.kind), lineWidth: radius * 0.42 }).stroke(track);
    }
    /** @param {Kind | "depot"} kind @param {Point} at @param {number} size */
    const mark = (kind, at, size) => {
      const hollow = kind === "existing";
      traceMarker(pen, kind, this.camera.toScreen(at), size);
      pen.fillStyle = hollow ? "#fff" : this.color(kind === "depot" ? "ink" : kind);
      Object.assign(pen, { strokeStyle: hollow ? this.color("static") : "#fff", lineWidth: size / 2 });
      pen.stroke();
      pen.fill();
    };
    for (const cell of layers.has("depots") ? this.city.depots : []) mark("depot", this.city.cells[cell], radius * 1.4);
    for (const unit of this.shown) {
      const at = positionAt(this.city, unit, time);
      if (!at) continue;
      pen.globalAlpha = selected && unit !== selected ? 0.3 : 1;
      mark(unit.kind, at, unit === selected ? radius * 1.5 : radius);
      if (unit === selected || (!moves(unit) && this.camera.zoom > 44)) {
        const { x, y } = this.camera.toScreen(at);
        this.write(pen, unit.label, x + radius * (unit === selected ? 2.4 : 1.5), y + 4);
      }
    }
    pen.globalAlpha = 1;
    this.scaleBar(pen);
  }

  /**
   * The bar is part of the picture, so that it stays true when a printer scales it.
   * @param {CanvasRenderingContext2D} pen
   */
  scaleBar(pen) {
    const perPixel = (this.city.cellMeters || 1) / this.camera.zoom, longest = 120 * perPixel;
    const power = 10 ** Math.floor(Math.log10(longest));
    const length = power * ([5, 2].find((multiple) => multiple * power <= longest) ?? 1);
    const left = 14, right = left + length / perPixel, y = this.camera.height - 14;
    const bar = new Path2D(`M${left} ${y - 5}V${y}H${right}V${y - 5}`);
    Object.assign(pen, { strokeStyle: "#fff", lineWidth: 4 }).stroke(bar);
    Object.assign(pen, { strokeStyle: this.color("ink"), lineWidth: 1.25 }).stroke(bar);
    const metric = length >= 1000 ? `${length / 1000} km` : `${length} m`;
    this.write(pen, this.city.cellMeters ? metric : `${length} ${length === 1 ? "cell" : "cells"}`, left + 5, y - 6);
  }

  /** @param {CanvasRenderingContext2D} pen @param {string} text @param {number} x @param {number} y */
  write(pen, text, x, y) {
    Object.assign(pen, { font: `600 12px ${this.font}`, strokeStyle: "#fff", lineWidth: 3, fillStyle: this.color("ink") });
    pen.strokeText(text, x, y);
    pen.fillText(text, x, y);
  }
}

/**
 * A colour for each level of heat.
 * @param {string} low @param {string} high Both as #rrggbb.
 */
function ramp(low, high) {
  const [from, to] = [low, high].map((hex) => [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16)));
  return Array.from({ length: HEAT_LEVELS + 1 }, (_, level) =>
    `rgb(${from.map((channel, i) => Math.round(channel + ((to[i] - channel) * level) / HEAT_LEVELS))})`);
}
