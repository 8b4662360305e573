// The ground of a map in cells, whose unit of length is a cell's side.

/**
 * @typedef {{cells: string, roads: ?string, heat: string}} PackedCells
 * @typedef {{rank: number, points: Point[]}} Road Rank 0 is a motorway, and 7 a service road.
 */

const ROAD_STEPS = 256;

class CellGround {
  /** @type {View} */
  view = { closest: 600, place: 90, least: 20, boldest: 3 };
  trackSlots = 12;

  /** @param {Settings} settings @param {PackedCells} packed */
  constructor(settings, packed) {
    const numbers = runningRows(packed.cells, 5), scale = 10 ** settings.addresses.decimals;
    /** @type {Place[]} */
    this.places = Array.from({ length: numbers.length / 5 }, (_, i) => {
      const [column, row, first, second, street] = numbers.slice(5 * i, 5 * i + 5);
      return { x: column + 0.5, y: -row - 0.5, address: [first / scale, second / scale], street: settings.names[street] };
    });
    this.index = new Map(this.places.map((center, cell) => [squareOf(center), cell]));
    this.roads = roadLayers(unpackRoads(packed.roads), this.places[0]);
    this.heat = bytesOf(packed.heat);
    this.frameSlots = settings.frameSlots;
  }

  /** Between two slots a unit glides from cell to cell. @param {number[]} numbers */
  visitsOf(numbers) {
    /** @type {Visit[]} */
    const visits = [];
    for (let i = 0, place = 0, end = 0; i < numbers.length; i += 3) {
      const first = end + numbers[i + 1], joined = i > 0 && first === end;
      place += numbers[i];
      end = first + numbers[i + 2];
      visits.push({ place, first, last: end - 1, arrive: first, leave: end - 1, joined });
    }
    return visits;
  }

  /** @param {number} cell */
  unnamed(cell) {
    return `Cell ${cell}`;
  }

  /** @param {Point} point @param {number} [_zoom] */
  placeUnder(point, _zoom) {
    return this.index.get(squareOf(point));
  }

  /** @param {number} cell @param {number} slot */
  heatAt(cell, slot) {
    return this.heat[Math.floor(slot / this.frameSlots) * this.places.length + cell];
  }

  /** @param {number} from @param {number} cell */
  reaches(from, cell) {
    return from === cell;
  }

  /**
   * A cell's square on the screen, on whole half pixels so that no seam shows.
   * @param {Camera} camera @param {number} cell
   */
  square(camera, cell) {
    const { x, y } = camera.toScreen(this.places[cell]), half = Math.max(0.5, camera.zoom / 2);
    const [left, top, right, bottom] = [x - half, y - half, x + half, y + half].map((edge) => Math.round(2 * edge) / 2);
    const visible = right > 0 && bottom > 0 && left < camera.width && top < camera.height;
    return { left, top, width: right - left, height: bottom - top, visible };
  }

  /** @param {CanvasRenderingContext2D} pen @param {Painter} painter */
  paintTraffic(pen, { camera, scene, color }) {
    const shades = ramp(color("heat-low"), color("heat-high")), heated = scene.layers.has("heat");
    pen.fillStyle = color("land");
    pen.fillRect(0, 0, camera.width, camera.height);
    for (const cell of this.places.keys()) {
      const { left, top, width, height, visible } = this.square(camera, cell);
      if (!visible) continue;
      pen.fillStyle = shades[heated ? this.heatAt(cell, scene.time) : 0];
      pen.fillRect(left, top, width, height);
    }
  }

  /**
   * Draws the border of the covered area, and a dot in each of its cells to tell inside from outside.
   * @param {CanvasRenderingContext2D} pen @param {Painter} painter @param {Set<number>} visited
   */
  paintCover(pen, { camera, color }, visited) {
    const border = new Path2D(), dots = new Path2D(), dot = clamp(camera.zoom / 22, 0.5, 2);
    for (const cell of visited) {
      const { left, top, width, height, visible } = this.square(camera, cell), { x, y } = this.places[cell];
      if (!visible) continue;
      dots.rect(left + width / 2 - dot, top + height / 2 - dot, 2 * dot, 2 * dot);
      for (const [east, south] of [[-1, 0], [1, 0], [0, -1], [0, 1]]) {
        if (visited.has(this.placeUnder({ x: x + east, y: y + south }) ?? -1)) continue;
        border.moveTo(left + (east > 0 ? width : 0), top + (south > 0 ? height : 0));
        border.lineTo(left + (east < 0 ? 0 : width), top + (south < 0 ? 0 : height));
      }
    }
    pen.fillStyle = pen.strokeStyle = color("covered");
    pen.lineWidth = clamp(camera.zoom / 22, 0.5, 1.5);
    pen.stroke(border);
    pen.fill(dots);
  }

  /** @param {CanvasRenderingContext2D} pen @param {Painter} painter */
  paintPointed(pen, { camera, scene, color }) {
    if (scene.pointed === null) return;
    const { left, top, width, height } = this.square(camera, scene.pointed);
    Object.assign(pen, { strokeStyle: color("ink"), lineWidth: 1.5 }).strokeRect(left, top, width, height);
  }

  /** @param {Set<string>} _layers */
  showsRoutes(_layers) {
    return true;
  }

  /**
   * Draws the units' routes with rounded corners. A day passes the same corner many times, so each is
   * drawn once, in the first path if it is seldom driven and in the second if often.
   * @param {Unit[]} units @returns {[Path2D, Path2D]}
   */
  routePaths(units) {
    /** @type {Map<string, {cells: number[], passes: number}>} */
    const corners = new Map(), origin = this.places[0];
    let passes = 0;
    for (const { visits } of units) {
      visits.forEach(({ place, joined }, i) => {
        const before = joined ? visits[i - 1].place : place, after = visits[i + 1]?.joined ? visits[i + 1].place : place;
        const cells = [Math.min(before, after), place, Math.max(before, after)], key = cells.join();
        const corner = corners.get(key) ?? { cells, passes: 0 };
        corner.passes++;
        passes++;
        corners.set(key, corner);
      });
    }
    const seldom = new Path2D(), often = new Path2D();
    for (const corner of corners.values()) {
      const [a, b, c] = corner.cells.map((cell) => ({ x: this.places[cell].x - origin.x, y: this.places[cell].y - origin.y }));
      const path = 3 * corner.passes * corners.size < passes ? seldom : often;
      path.moveTo((a.x + b.x) / 2, (a.y + b.y) / 2);
      if (corner.cells[0] === corner.cells[2]) path.lineTo(b.x, b.y);
      else path.quadraticCurveTo(b.x, b.y, (b.x + c.x) / 2, (b.y + c.y) / 2);
    }
    return [seldom, often];
  }
}

/** @param {?string} packed @returns {Road[]} */
function unpackRoads(packed) {
  const numbers = numbersOf(packed), roads = [];
  for (let i = 0, x = 0, y = 0; i < numbers.length;) {
    const rank = numbers[i++], points = [];
    for (let left = numbers[i++]; left > 0; left--) {
      x += numbers[i++];
      y -= numbers[i++];
      points.push({ x: x / ROAD_STEPS, y: y / ROAD_STEPS });
    }
    roads.push({ rank, points });
  }
  return roads;
}

/** @typedef {{path: Path2D, width: number, alpha: number, fromZoom: number}} RoadLayer */

/** @param {Road[]} roads @param {Point} origin @returns {RoadLayer[]} Minor roads first. */
function roadLayers(roads, origin) {
  const layers = [
    { fromRank: 5, width: 0.45, alpha: 0.3, fromZoom: 5 },
    { fromRank: 3, width: 0.75, alpha: 0.48, fromZoom: 0 },
    { fromRank: 0, width: 1.4, alpha: 0.55, fromZoom: 0 },
  ].map((style) => ({ ...style, path: new Path2D() }));
  for (const { rank, points } of roads) {
    const { path } = layers.find((layer) => rank >= layer.fromRank) ?? layers[0];
    points.forEach(({ x, y }, i) => (i ? path.lineTo(x - origin.x, y - origin.y) : path.moveTo(x - origin.x, y - origin.y)));
  }
  return layers;
}
