// Words, numbers and elements. Users' text reaches the page only as text nodes.

/** @param {number} seconds After midnight. @param {boolean} [exact] Whether to show the seconds. */
function clockText(seconds, exact = false) {
  if (seconds < 0) seconds = (seconds % 86400) + 86400;
  const parts = [seconds / 3600, (seconds / 60) % 60, seconds % 60].slice(0, exact ? 3 : 2);
  return parts.map((part) => String(Math.floor(part)).padStart(2, "0")).join(":");
}

/**
 * The time at which a slot begins.
 * @param {City} city @param {number} slot
 */
function slotText(city, slot) {
  return clockText(city.startSeconds + slot * city.slotSeconds, city.slotSeconds % 60 !== 0);
}

/**
 * Names the window that holds a slot.
 * @param {City} city @param {number} slot
 */
function periodText(city, slot) {
  const { first, end } = windowAt(city, slot);
  return city.windowSlots === 1 && city.ground instanceof CellGround ? `at ${slotText(city, slot)}` : `from ${slotText(city, first)} to ${slotText(city, end)}`;
}

/** @param {number} share */
function percentText(share) {
  return (100 * share).toFixed(share > 0 && share < 0.1 ? 2 : 1) + "%";
}

/** @param {City} city @param {number} place */
function placeText(city, place) {
  return city.places[place].street || city.ground.unnamed(place);
}

/** @param {City} city @param {number} place */
function addressText(city, place) {
  return city.places[place].address.map((value) => value.toFixed(city.addresses.decimals)).join(", ");
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag @param {string} className @param {...(Node | string)} children
 */
function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

/**
 * Finds an element that the page must have.
 * @template {Element} Type
 * @param {string} selector @param {new () => Type} type @param {ParentNode} [within]
 */
function find(selector, type, within = document) {
  const found = within.querySelector(selector);
  if (!(found instanceof type)) throw new Error(`the page lacks ${selector}`);
  return found;
}
