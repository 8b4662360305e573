// The ground of a map on streets. Only what is in view is drawn, and no finer than the screen can show.

class StreetGround {
  /** @type {View} */
  view = { closest: 2400, place: 280, least: 4, boldest: 0.7 };
  /** @type {RoadLayer[]} The streets are drawn with their traffic. */
  roads = [];

  /** @param {Settings} settings @param {PackedStreets} packed */
  constructor(settings, packed) {
    this.settings = settings;
    this.trackSlots = 180 / settings.slotSeconds;
    this.places = unpackPoints(settings, packed.points);
    this.lines = unpackLines(settings, packed.lines, this.places);
    this.buildings = unpackBuildings(settings, packed.buildings);
    this.underground = new Set(runningRows(packed.underground, 1));
    this.reach = unpackReach(packed.reach);
    this.heat = bytesOf(packed.heat);
    this.profiles = bytesOf(packed.profiles);
    this.frames = Math.ceil(settings.slots / settings.frameSlots);
    /** The last outline of a reach, which is kept while its unit stays. */
    this.lit = { at: { x: NaN, y: NaN }, outline: /** @type {Point[]} */ ([]) };
  }

  /** @param {number[]} numbers */
  visitsOf(numbers) {
    /** @type {Visit[]} */
    const visits = [];
    for (let i = 0, place = 0, seconds = 0; i < numbers.length; i += 3) {
      place += numbers[i];
      const arrive = (seconds += numbers[i + 1] >> 1) / this.settings.slotSeconds, leave = (seconds += numbers[i + 2]) / this.settings.slotSeconds;
      visits.push({ place, first: Math.floor(arrive), last: Math.floor(leave), arrive, leave, joined: numbers[i + 1] % 2 === 0 });
    }
    return visits;
  }

  /** @param {number} _point */
  unnamed(_point) {
    return "Unnamed road";
  }

  /** The nearest point, if it is near on the screen. @param {Point} at @param {number} zoom */
  placeUnder(at, zoom) {
    let nearest, least = Math.max(14 / zoom, 0.1) ** 2;
    for (let point = 0; point < this.places.length; point++) {
      const { x, y } = this.places[point], far = (x - at.x) ** 2 + (y - at.y) ** 2;
      // A point with no traffic may be a copy of one that has some.
      if (far < least || (far === least && this.heat[point] > 0)) [nearest, least] = [point, far];
    }
    return nearest;
  }

  /** @param {number} point @param {number} slot */
  heatAt(point, slot) {
    return (this.heat[point] * this.profiles[this.places[point].profile * this.frames + Math.floor(slot / this.settings.frameSlots)]) / HEAT_LEVELS;
  }

  /** @param {number} from @param {number} point */
  reaches(from, point) {
    return (this.reach.get(from)?.findIndex((edge) => edge > point) ?? 0) % 2 === 1;
  }

  /** How wide a street of a class is drawn. @param {number} rank @param {number} zoom */
  width(rank, zoom) {
    const metersWide = rank <= 2 ? 9 : rank <= 4 ? 7 : rank <= 6 ? 5 : 3;
    return clamp((metersWide * zoom) / this.settings.unitMeters, metersWide <= 5 ? 0.5 : metersWide / 8, metersWide);
  }

  /** @param {CanvasRenderingContext2D} pen @param {Painter} painter */
  paintTraffic(pen, painter) {
    const SHADES = 8, { camera, scene, color } = painter, { seen } = camera;
    pen.fillStyle = color("street-land");
    pen.fillRect(0, 0, camera.width, camera.height);
    if (scene.layers.has("buildings")) this.paintBuildings(pen, painter);
    const shades = ramp(color("flow-low"), color("flow-high")), strokes = new Strokes(camera), heated = scene.layers.has("heat");
    for (const line of this.lines) {
      if (!overlap(line, seen)) continue;
      const heat = heated ? this.heatAt(line.points[line.points.length >> 1], scene.time) : 0;
      const shade = Math.round((Math.round((heat * SHADES) / HEAT_LEVELS) * HEAT_LEVELS) / SHADES);
      strokes.add(line.points.map((point) => this.places[point]), this.width(line.rank, camera.zoom), shade);
    }
    strokes.draw(pen, shades);
  }

  /** @param {CanvasRenderingContext2D} pen @param {Painter} painter */
  paintBuildings(pen, { camera, color }) {
    const FROM_PIXELS_A_METER = 0.22, { seen, zoom } = camera, origin = camera.toScreen({ x: 0, y: 0 });
    const pixelsAMeter = zoom / this.settings.unitMeters;
    if (pixelsAMeter < FROM_PIXELS_A_METER) return;
    Object.assign(pen, { fillStyle: color("building"), strokeStyle: color("wall"), lineWidth: 0.5 });
    for (const building of this.buildings) {
      if (!overlap(building, seen)) continue;
      const { corners } = building;
      pen.beginPath();
      for (let i = 0; i < corners.length; i += 2) pen.lineTo(origin.x + corners[i] * zoom, origin.y + corners[i + 1] * zoom);
      pen.closePath();
      pen.fill();
      if (pixelsAMeter > 2 * FROM_PIXELS_A_METER) pen.stroke();
    }
  }

  /**
   * Colours the road around each point that the visited ones reach: half way to its neighbours.
   * @param {CanvasRenderingContext2D} pen @param {Painter} painter @param {Set<number>} visited
   */
  paintCover(pen, { camera, color }, visited) {
    const { places } = this, served = new Uint8Array(places.length), strokes = new Strokes(camera), { seen } = camera;
    for (const point of visited) {
      const runs = this.reach.get(point) ?? [];
      for (let i = 0; i < runs.length; i += 2) served.fill(1, runs[i], runs[i + 1]);
    }
    /** @param {number} a @param {number} b */
    const between = (a, b) => ({ x: (places[a].x + places[b].x) / 2, y: (places[a].y + places[b].y) / 2 });
    for (const line of this.lines) {
      const { points } = line;
      for (let first = overlap(line, seen) ? 0 : points.length; first < points.length; first++) {
        if (!served[points[first]]) continue;
        const stretch = [between(points[first - 1] ?? points[first], points[first])];
        while (served[points[first]]) stretch.push(places[points[first++]]);
        stretch.push(between(points[first - 1], points[first] ?? points[first - 1]));
        strokes.add(stretch, this.width(line.rank, camera.zoom) + clamp(camera.zoom / 50, 0, 3), 0);
      }
    }
    strokes.draw(pen, [color("served")]);
  }

  /** The chosen unit's reach from where it is, and the point under the pointer. @param {CanvasRenderingContext2D} pen @param {Painter} painter */
  paintPointed(pen, { city, camera, scene: { selected, pointed, time }, color }) {
    const at = selected && positionAt(city, selected, time);
    if (at) {
      const below = this.underground.has(selected.visits[latestVisit(selected, time)].place), center = camera.toScreen(at);
      if (at.x !== this.lit.at.x || at.y !== this.lit.at.y) {
        this.lit = { at, outline: below ? [] : reachOutline(at, this.buildings, this.settings.unitMeters) };
      }
      const light = new Path2D(), range = new Path2D();
      for (const { x, y } of this.lit.outline.map((point) => camera.toScreen(point))) light.lineTo(x, y);
      range.arc(center.x, center.y, camera.zoom, 0, 2 * Math.PI);
      pen.save();
      Object.assign(pen, { fillStyle: color("served"), strokeStyle: color("served"), lineWidth: 1, globalAlpha: 0.22 }).fill(light);
      pen.globalAlpha = 0.8;
      pen.setLineDash([4, 5]);
      pen.stroke(range);
      pen.restore();
    }
    if (pointed === null) return;
    const { x, y } = camera.toScreen(this.places[pointed]), ring = new Path2D();
    ring.arc(x, y, 6, 0, 2 * Math.PI);
    Object.assign(pen, { strokeStyle: color("ink"), lineWidth: 1.5 }).stroke(ring);
  }

  /** Routes would hide the streets that they serve, so the reader must ask for them. @param {Set<string>} layers */
  showsRoutes(layers) {
    return layers.has("routes");
  }

  /** Each stretch that the units drive, once, and all in the path of those often driven. @param {Unit[]} units @returns {[Path2D, Path2D]} */
  routePaths(units) {
    const path = new Path2D(), { places } = this, origin = places[0];
    /** @type {Set<number>} */
    const drawn = new Set();
    for (const { visits } of units) {
      let open = false;
      visits.forEach(({ place, joined }, i) => {
        const before = joined ? visits[i - 1].place : place, key = Math.min(before, place) * places.length + Math.max(before, place);
        const fresh = !drawn.has(key);
        if (fresh && !(open && joined)) path.moveTo(places[before].x - origin.x, places[before].y - origin.y);
        if (fresh) path.lineTo(places[place].x - origin.x, places[place].y - origin.y);
        drawn.add(key);
        open = fresh;
      });
    }
    return [new Path2D(), path];
  }
}

/** Gathers lines by width and shade, in small paths: a canvas takes far longer over one of a whole city. */
class Strokes {
  /** @param {Camera} camera */
  constructor(camera) {
    this.camera = camera;
    /** @type {Map<number, {width: number, shade: number, lines: number, paths: Path2D[]}>} */
    this.groups = new Map();
  }

  /** @param {Point[]} points @param {number} width In pixels. @param {number} shade */
  add(points, width, shade) {
    const LINES_A_PATH = 100, FINEST_PIXELS = 1.5, key = shade * 100 + width;
    const group = this.groups.get(key) ?? { width, shade, lines: 0, paths: [] };
    this.groups.set(key, group);
    if (group.lines++ % LINES_A_PATH === 0) group.paths.push(new Path2D());
    const path = group.paths[group.paths.length - 1];
    let last = this.camera.toScreen(points[0]);
    path.moveTo(last.x, last.y);
    for (let i = Math.min(1, points.length - 1); i < points.length; i++) {
      const next = this.camera.toScreen(points[i]);
      if (i + 1 < points.length && Math.abs(next.x - last.x) + Math.abs(next.y - last.y) < FINEST_PIXELS) continue;
      // The hair's breadth lets a line of one point show as a dot.
      path.lineTo(next.x + 0.01, next.y);
      last = next;
    }
  }

  /** Busier streets go on top. @param {CanvasRenderingContext2D} pen @param {string[]} colors One for each shade. */
  draw(pen, colors) {
    for (const [, { width, shade, paths }] of [...this.groups].sort(([a], [b]) => a - b)) {
      Object.assign(pen, { strokeStyle: colors[shade], lineWidth: width });
      for (const path of paths) pen.stroke(path);
    }
  }
}
