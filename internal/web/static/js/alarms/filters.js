// Filters live in the page's address, so that a search can be bookmarked and Back works.

import { h } from "../lib/dom.js";

/**
 * Returns what the address gives for each name.
 * @param {...string} names
 */
export function filtersInAddress(...names) {
  const given = new URLSearchParams(location.search);
  return Object.fromEntries(names.map((name) => [name, given.get(name) ?? ""]));
}

/**
 * Makes a form that loads this page again with its named controls in the address.
 * @param {import("../lib/types.js").Site | null} site
 * @param {string} submitLabel
 * @param {...HTMLElement} fields
 */
export function filterForm(site, submitLabel, ...fields) {
  return h("form", { class: "card toolbar", role: "search" },
    h("input", { type: "hidden", name: "site", value: site?.id }),
    fields, h("button", { class: "button primary" }, submitLabel));
}
