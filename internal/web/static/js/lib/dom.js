// Builds elements. Strings only ever become text nodes or attribute values.

/** @typedef {Node | string | number | false | null | undefined | Children} Child */
/** @typedef {Child[]} Children */
/** @typedef {{handle(event: Event): unknown}["handle"]} Listener A method's type, so that it may ask for a KeyboardEvent. */
/** @typedef {Record<string, string | number | boolean | null | undefined | Listener>} Attributes */

/**
 * Makes an HTML element. Functions named on* are listeners, and what is false,
 * null or undefined is left out.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Attributes | Child} [attributes] or the first child
 * @param {...Child} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function h(tag, attributes, ...children) {
  return build(document.createElement(tag), attributes, children);
}

/**
 * Does for SVG what h does for HTML.
 * @param {keyof SVGElementTagNameMap} tag
 * @param {Attributes | Child} [attributes]
 * @param {...Child} children
 */
export function svg(tag, attributes, ...children) {
  return build(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/**
 * Replaces an element's children.
 * @param {Element} element
 * @param {...Child} children
 */
export function fill(element, ...children) {
  element.replaceChildren(...flatten(children));
}

/**
 * Returns an element of the page's template.
 * @param {string} id
 */
export function byId(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/**
 * @template {Element} E
 * @param {E} element
 * @param {Attributes | Child} first
 * @param {Child[]} children
 */
function build(element, first, children) {
  if (typeof first !== "object" || first === null || first instanceof Node || Array.isArray(first)) {
    fill(element, first, children);
    return element;
  }
  fill(element, children);
  for (const [name, value] of Object.entries(first)) {
    if (value === false || value === null || value === undefined) continue;
    if (typeof value === "function") {
      element.addEventListener(name.slice(2).toLowerCase(), value);
    } else if (name === "value" && (element instanceof HTMLSelectElement || element instanceof HTMLTextAreaElement)) {
      element.value = String(value); // they have no such attribute
    } else {
      element.setAttribute(name, value === true ? "" : String(value));
    }
  }
  return element;
}

/**
 * @param {Child} child
 * @returns {(Node | string)[]}
 */
function flatten(child) {
  if (Array.isArray(child)) return child.flatMap(flatten);
  if (child === false || child === null || child === undefined) return [];
  return [child instanceof Node ? child : String(child)];
}
