// The map as the reader handles it: layers, detail under the pointer, and the chosen unit.

class CityMap {
  /** @param {City} city @param {(unit: Unit) => string} titleOf */
  constructor(city, titleOf) {
    this.city = city;
    this.titleOf = titleOf;
    this.box = find("#map", HTMLElement);
    /** @type {Scene} */
    this.scene = { time: 0, phase: city.covered.length, layers: new Set(), selected: null, pointed: null };
    /** @type {Set<Canvas>} */
    this.stale = new Set();
    /** @type {?Point} */
    this.pointer = null;
    const planned = city.units.flatMap((unit) => unit.visits.map((visit) => city.places[visit.place]));
    this.camera = new Camera(city.places, planned, city.ground.view, () => this.moved());
    /** The view of the last whole picture. */
    this.painted = { corner: { x: 0, y: 0 }, zoom: 1, width: 0, height: 0 };
    /** The timer that paints once the camera rests, or 0. */
    this.rest = 0;
    this.painter = new Painter(city, this.camera, this.scene);

    bindGestures(this.box, this.camera, { point: (pixel) => this.point(pixel), tap: (pixel) => this.tap(pixel) });
    find("#selection", HTMLElement).addEventListener("click", () => this.select(null));
    this.box.addEventListener("keydown", (event) => event.key === "Escape" && this.select(null));
    const legend = find(".legend", HTMLElement);
    const readLegend = () => {
      this.scene.layers = new Set([...legend.querySelectorAll("input")].filter((box) => box.checked).map((box) => box.name));
      this.repaint(...CANVASES);
    };
    legend.addEventListener("change", readLegend);
    readLegend();
    new ResizeObserver(() => this.fit()).observe(this.box);
    this.fit();
    addEventListener("beforeprint", () => this.print());
    matchMedia("print").addEventListener("change", (event) => event.matches && this.print());
  }

  fit() {
    this.camera.resize(Math.max(1, this.box.clientWidth), Math.max(1, this.box.clientHeight));
  }

  /** A large map takes too long to paint for each move, so its last picture slides until the camera rests. */
  moved() {
    const MANY_PLACES = 20000, REST_MILLISECONDS = 160, { camera, painted } = this;
    const slides = this.city.places.length > MANY_PLACES && camera.width === painted.width && camera.height === painted.height;
    clearTimeout(this.rest);
    this.rest = !slides ? 0 : setTimeout(() => {
      this.rest = 0;
      this.repaint(...CANVASES);
    }, REST_MILLISECONDS);
    this.repaint(...CANVASES);
  }

  /** Paints the view for paper, in the same shape from a phone as from a desktop. */
  print() {
    const { width, height } = this.camera;
    this.pointer = null;
    this.camera.resize(900, 640);
    this.paint();
    this.painter.paper();
    this.camera.resize(width, height);
  }

  /** @param {...Canvas} canvases */
  repaint(...canvases) {
    if (this.stale.size === 0) requestAnimationFrame(() => this.paint());
    for (const canvas of canvases) this.stale.add(canvas);
  }

  paint() {
    this.box.classList.toggle("zoomed", this.camera.zoomed);
    if (this.stale.size > 0) this.describe();
    const { camera } = this, sliding = this.rest !== 0;
    if (this.stale.size === CANVASES.length && !sliding) this.painted = { ...camera, corner: camera.toGrid({ x: 0, y: 0 }) };
    const { x, y } = camera.toScreen(this.painted.corner), slide = `translate(${x}px, ${y}px) scale(${camera.zoom / this.painted.zoom})`;
    for (const canvas of CANVASES) {
      const slides = sliding && canvas !== "markers";
      find("#" + canvas, HTMLElement).style.transform = slides ? slide : "";
      if (this.stale.has(canvas) && !slides) this.painter[canvas]();
    }
    this.stale.clear();
  }

  /** @param {number} time In slots. */
  setTime(time) {
    const { windowSlots, frameSlots } = this.city, before = this.scene.time;
    this.scene.time = time;
    this.repaint("markers");
    if (Math.floor(time / windowSlots) !== Math.floor(before / windowSlots)) this.repaint("cover");
    if (Math.floor(time / frameSlots) !== Math.floor(before / frameSlots)) this.repaint("ground");
  }

  /** @param {number} phase The last to show. */
  setPhase(phase) {
    this.scene.phase = phase;
    this.painter.routes.clear();
    this.select(null);
  }

  /** @param {?Point} pixel */
  point(pixel) {
    this.pointer = pixel;
    this.repaint("markers");
  }

  /**
   * Chooses the unit under the finger; tapping again goes through those that share its place.
   * @param {Point} pixel
   */
  tap(pixel) {
    const REACH = 12;
    const near = this.painter.shown.filter((unit) => {
      const at = positionAt(this.city, unit, this.scene.time);
      return at && distance(this.camera.toScreen(at), pixel) <= REACH;
    });
    this.select(near[near.findIndex((unit) => unit === this.scene.selected) + 1] ?? null);
    this.point(pixel);
  }

  /** @param {?Unit} unit */
  select(unit) {
    const chip = find("#selection", HTMLElement);
    this.scene.selected = unit;
    chip.hidden = !unit;
    if (unit) chip.replaceChildren(this.caption(unit));
    this.repaint(...CANVASES);
  }

  /**
   * Brings a unit into view.
   * @param {Unit} unit
   */
  reveal(unit) {
    this.select(unit);
    this.point(null);
    if (unit.visits.length > 0) this.camera.show(extentOf(unit.visits.map((visit) => this.city.places[visit.place])), this.city.ground.view.place);
    this.box.scrollIntoView({ block: "center" });
    this.box.focus({ preventScroll: true });
  }

  /** @param {Unit} unit */
  caption(unit) {
    return element("span", unit.kind, element("i", "marker"), element("b", "", unit.label), " ", element("bdi", "", this.titleOf(unit)), unit.phase ? `, phase ${unit.phase}` : "");
  }

  /** Fills the tip with what is under the pointer. */
  describe() {
    const MOST_UNITS = 4, GAP = 14;
    const { city, pointer } = this, tip = find("#tip", HTMLElement), slot = Math.floor(this.scene.time);
    const place = (pointer && city.ground.placeUnder(this.camera.toGrid(pointer), this.camera.zoom)) ?? null;
    this.scene.pointed = place;
    tip.hidden = place === null;
    if (!pointer || place === null) return;
    const units = unitsCovering(city, place, slot).filter((unit) => inPlace(unit, this.scene.phase));
    const traffic = Math.round(100 * (city.ground.heatAt(place, slot) / HEAT_LEVELS) ** 2);
    tip.replaceChildren(
      element("b", "", placeText(city, place)),
      element("small", "", addressText(city, place)),
      element("small", "", `Traffic: ${traffic}% of the busiest place at its peak`),
      element("p", "", `${units.length ? "Covered" : "Not covered"} ${periodText(city, slot)}${units.length ? " by" : ""}`),
      ...units.slice(0, MOST_UNITS).map((unit) => element("div", "", this.caption(unit))),
      units.length > MOST_UNITS ? element("small", "", `and ${units.length - MOST_UNITS} more`) : "",
    );
    /** @param {number} from @param {number} size @param {number} room */
    const beside = (from, size, room) => Math.max(4, from + GAP + size < room ? from + GAP : from - GAP - size) + "px";
    tip.style.left = beside(pointer.x, tip.offsetWidth, this.camera.width);
    tip.style.top = beside(pointer.y, tip.offsetHeight, this.camera.height);
  }
}
