// The outline of a unit's reach among buildings. It only illustrates: the streets that are coloured come
// from the planner's own reach.

const WALL_DECIBELS = 9;
const INDOOR_DECIBELS_A_METER = 0.4;
const RAYS = 1440;

/**
 * Where each ray from a place gives out. Losses only grow along a ray, so it serves all before that.
 * @param {Point} at @param {Building[]} buildings @param {number} range In metres, and one unit of the map.
 * @returns {Point[]}
 */
function reachOutline(at, buildings, range) {
  const around = { west: at.x - 1, north: at.y - 1, east: at.x + 1, south: at.y + 1 }, turn = (2 * Math.PI) / RAYS;
  /** @type {{far: number, building: Building}[][]} */
  const walls = Array.from({ length: RAYS }, () => []);
  for (const building of buildings.filter((other) => overlap(other, around))) {
    const { corners } = building;
    for (let i = 0; i < corners.length; i += 2) {
      const j = (i + 2) % corners.length, ax = corners[i] - at.x, ay = corners[i + 1] - at.y, bx = corners[j] - at.x, by = corners[j + 1] - at.y;
      const cross = ax * by - ay * bx, [from, to] = (cross > 0 ? [[ax, ay], [bx, by]] : [[bx, by], [ax, ay]]).map(([x, y]) => Math.atan2(y, x) / turn);
      for (let ray = Math.ceil(from - 0.5); cross !== 0 && ray < (to < from ? to + RAYS : to) - 0.5; ray++) {
        const angle = (ray + 0.5) * turn;
        walls[(ray + RAYS) % RAYS].push({ far: cross / (Math.cos(angle) * (by - ay) - Math.sin(angle) * (bx - ax)), building });
      }
    }
  }
  return walls.map((met, ray) => {
    const far = rayLength(met, range);
    return { x: at.x + far * Math.cos((ray + 0.5) * turn), y: at.y + far * Math.sin((ray + 0.5) * turn) };
  });
}

/**
 * How far a ray gets through the walls that it meets, as a share of the range.
 * @param {{far: number, building: Building}[]} walls @param {number} range
 */
function rayLength(walls, range) {
  /** @type {Set<Building>} */
  const inside = new Set();
  /** @param {Building} building */
  const cross = (building) => inside.delete(building) || inside.add(building);
  // A ray starts inside each building whose walls it meets an odd number of times.
  for (const { building } of walls) cross(building);
  let from = 0, loss = 0;
  /** @param {number} far */
  const lossAt = (far) => loss + inside.size * INDOOR_DECIBELS_A_METER * range * (far - from);
  /** @param {number} far */
  const serves = (far) => lossAt(far) <= -20 * Math.log10(far);
  let to = 1;
  for (const { far, building } of walls.sort((a, b) => a.far - b.far)) {
    if (!serves(far)) {
      to = Math.min(far, 1);
      break;
    }
    [loss, from] = [lossAt(far) + WALL_DECIBELS, far];
    cross(building);
  }
  let served = from;
  for (let step = (to - from) / 2; step > 1e-4; step /= 2) {
    if (serves(served + step)) served += step;
  }
  return served;
}
