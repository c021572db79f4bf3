// What the server knows of the site's lines and terminals at the moment.

import { api } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import { t } from "../lib/i18n.js";

/** @typedef {{trunks: {name: string, state: string}[], phones: {number: string, state: string}[]}} Lines */

const refreshMs = 3000;

/** Makes badges that keep up with the state of trunks and phones, without the rows being drawn again. */
export function lineStates() {
  /** @type {Map<string, string>} */
  let states = new Map();

  /** @param {Element} badge */
  function paint(badge) {
    const state = states.get(badge.getAttribute("data-line") ?? "") ?? "unknown";
    badge.className = { online: "badge ok", offline: "badge error" }[state] ?? "badge";
    fill(badge, t(`edit.state.${state}`));
    return badge;
  }

  async function refresh() {
    /** @type {Lines} */
    const { trunks, phones } = await api("GET", "/site/health").catch(() => ({ trunks: [], phones: [] }));
    states = new Map();
    for (const { name, state } of trunks) states.set(`trunk ${name}`, state);
    for (const { number, state } of phones) states.set(`phone ${number}`, state);
    document.querySelectorAll("[data-line]").forEach(paint);
    setTimeout(refresh, refreshMs);
  }
  refresh();

  return (/** @type {"trunk" | "phone"} */ kind, /** @type {string} */ name) => paint(h("span", { "data-line": `${kind} ${name}` }));
}
