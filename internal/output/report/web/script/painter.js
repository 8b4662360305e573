// Paints the map on four canvases, so that playing the day does not redraw the roads.

/**
 * @typedef {object} Scene What the reader has chosen to see.
 * @property {number} time In slots.
 * @property {number} phase The last whose units are shown.
 * @property {Set<string>} layers The names of the legend's ticked boxes.
 * @property {?Unit} selected
 * @property {?number} pointed A place.
 */

/** @typedef {"ground" | "cover" | "lines" | "markers"} Canvas */

/** @type {Canvas[]} From the bottom up. */
const CANVASES = ["ground", "cover", "lines", "markers"];

class Painter {
  /** @param {City} city @param {Camera} camera @param {Scene} scene */
  constructor(city, camera, scene) {
    this.city = city;
    this.camera = camera;
    this.scene = scene;
    /** @type {Map<Kind | Unit, [Path2D, Path2D]>} */
    this.routes = new Map();
    const style = getComputedStyle(document.documentElement);
    /** @param {string} name */
    this.color = (name) => style.getPropertyValue("--" + name).trim();
    this.labelFont = `600 12px ${getComputedStyle(document.body).fontFamily}`;
  }

  /** The units of the phases chosen whose layers are on. */
  get shown() {
    const { layers, phase, selected } = this.scene;
    return this.city.units.filter((unit) => (layers.has(unit.kind) && inPlace(unit, phase)) || unit === selected);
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

  /** The canvases as one, since Chromium prints a cleared canvas as white over those below. */
  paper() {
    const pen = this.blank("#paper");
    for (const layer of CANVASES) {
      pen.drawImage(find("#" + layer, HTMLCanvasElement), 0, 0, this.camera.width, this.camera.height);
    }
  }

  /** The traffic, on its cells or streets. */
  ground() {
    this.city.ground.paintTraffic(this.blank("#ground"), this);
  }

  /** What is covered in the present window. */
  cover() {
    const pen = this.blank("#cover"), { layers, selected, time } = this.scene;
    if (!layers.has("covered")) return;
    const visits = (selected ? [selected] : this.shown).flatMap((unit) => visitsInWindow(this.city, unit, Math.floor(time)));
    this.city.ground.paintCover(pen, this, new Set(visits.map((visit) => visit.place)));
  }

  /** Zones, roads and the whole day's routes. */
  lines() {
    const pen = this.blank("#lines"), { zoom } = this.camera, { layers, selected } = this.scene;
    const origin = this.camera.toScreen(this.city.places[0]), bold = clamp(Math.sqrt(zoom / 20), 0.55, this.city.ground.view.boldest);
    this.city.zones.paintShapes(pen, this);
    pen.transform(zoom, 0, 0, zoom, origin.x, origin.y);
    /** @param {Path2D} path @param {string} color @param {number} width @param {number} alpha */
    const stroke = (path, color, width, alpha) => {
      Object.assign(pen, { strokeStyle: color, lineWidth: (width * bold) / zoom, globalAlpha: alpha });
      pen.stroke(path);
    };
    for (const { path, width, alpha, fromZoom } of layers.has("roads") ? this.city.ground.roads : []) {
      if (zoom >= fromZoom) stroke(path, this.color("road"), width, alpha);
    }
    // A day's routes can fill the map, so they are faint; each unit's recent track is drawn with its marker.
    for (const [kind, strength] of /** @type {[Kind, number][]} */ ([["controllable", 0.42], ["transit", 0.85]])) {
      if (!layers.has(kind) || !this.city.ground.showsRoutes(layers)) continue;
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
      this.city.ground.routePaths(this.city.units.filter((unit) => unit === which || (unit.kind === which && inPlace(unit, this.scene.phase))));
    this.routes.set(which, paths);
    return paths;
  }

  /** Each unit where it is now, and the scale bar. */
  markers() {
    const pen = this.blank("#markers"), { selected, time, layers } = this.scene;
    const radius = clamp(this.camera.zoom / 4, 3.8, 7);
    this.city.ground.paintPointed(pen, this);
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
    for (const place of layers.has("depots") ? this.city.depots : []) mark("depot", this.city.places[place], radius * 1.4);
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
    this.city.zones.paintLabels(pen, this);
    this.scaleBar(pen);
  }

  /**
   * The bar is part of the picture, so that it stays true when a printer scales it.
   * @param {CanvasRenderingContext2D} pen
   */
  scaleBar(pen) {
    const perPixel = (this.city.unitMeters || 1) / this.camera.zoom, longest = 120 * perPixel;
    const power = 10 ** Math.floor(Math.log10(longest));
    const length = power * ([5, 2].find((multiple) => multiple * power <= longest) ?? 1);
    const left = 14, right = left + length / perPixel, y = this.camera.height - 14;
    const bar = new Path2D(`M${left} ${y - 5}V${y}H${right}V${y - 5}`);
    Object.assign(pen, { strokeStyle: "#fff", lineWidth: 4 }).stroke(bar);
    Object.assign(pen, { strokeStyle: this.color("ink"), lineWidth: 1.25 }).stroke(bar);
    const metric = length >= 1000 ? `${length / 1000} km` : `${length} m`;
    this.write(pen, this.city.unitMeters ? metric : `${length} ${length === 1 ? "cell" : "cells"}`, left + 5, y - 6);
  }

  /** @param {CanvasRenderingContext2D} pen @param {string} text @param {number} x @param {number} y @param {string} [color] */
  write(pen, text, x, y, color = "ink") {
    Object.assign(pen, { font: this.labelFont, strokeStyle: "#fff", lineWidth: 3, fillStyle: this.color(color) });
    pen.strokeText(text, x, y);
    pen.fillText(text, x, y);
  }
}
