// The board's side: what is working, and the faults that somebody must look into.

import { api } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import { t, term } from "../lib/i18n.js";
import { announce, formatTime } from "../lib/ui.js";
import { liveList, setText } from "./list.js";

/**
 * @typedef {object} Health
 * @property {{ok: boolean}} asterisk
 * @property {{ok: boolean}} database
 * @property {{name: string, state: "online" | "offline" | "unknown"}[]} trunks
 * @property {{number: string, state: string}[]} phones
 * @property {{account: string, origin: string, watched: boolean, silent: boolean}[]} terminals
 */
/** @typedef {{id: number, kind: string, subject: string, message: string, times: number, seen_at: string}} Fault */

const namesShown = 12;
const looks = { online: "ok", offline: "error", unknown: "" };

/**
 * @param {string} name
 * @param {keyof typeof looks} state
 */
function part(name, state) {
  return h("li", h("span", name), h("span", { class: `badge ${looks[state]}` }, t(`health.${state}`)));
}

/**
 * Sums up many devices, naming those in trouble.
 * @param {string} name
 * @param {number} total
 * @param {string[]} failing
 */
function fleet(name, total, failing) {
  if (total === 0) return null;
  if (failing.length === 0) return part(name, "online");
  return h("li", h("span", name), h("span", { class: "badge warning" }, t("health.failing", { count: failing.length, total })),
    h("p", { class: "hint" }, failing.slice(0, namesShown).join(", "), failing.length > namesShown && "…"));
}

export function healthCard() {
  const list = h("ul", { class: "rows" });
  let shown = "";
  /** @param {Health} health */
  function show({ asterisk, database, trunks, phones, terminals }) {
    const watched = terminals.filter((terminal) => terminal.watched);
    const rows = [
      part(t("health.asterisk"), asterisk.ok ? "online" : "offline"),
      part(t("health.database"), database.ok ? "online" : "offline"),
      ...trunks.map(({ name, state }) => part(t("health.trunk", { name }), state)),
      fleet(t("health.phones"), phones.length, phones.filter(({ state }) => state !== "online").map(({ number }) => number)),
      fleet(t("nav.terminals"), watched.length, watched.filter(({ silent }) => silent).map(({ origin, account }) => origin || account)),
    ];
    const text = rows.map((row) => row?.textContent).join();
    if (text !== shown) fill(list, rows);
    shown = text;
  }
  return { element: h("section", { class: "card" }, h("h2", t("health.title")), list), show };
}

/** @param {import("../lib/types.js").Context} context */
export function faultsCard({ site, can }) {
  const heading = h("h2", { tabindex: -1 }, t("faults.title"));
  const list = h("ul", { class: "rows" });
  const none = h("p", { class: "empty", hidden: true }, t("faults.none"));

  const showFaults = liveList(list, heading, (/** @type {Fault} */ fault) => {
    const name = [term("fault", fault.kind), fault.subject].filter(Boolean).join(": ");
    const message = h("p", { class: "hint free-text", lang: "en" }), seen = h("p", { class: "hint" });
    const clear = () => api("DELETE", `/faults/${fault.id}`).then(refresh).then(() => announce(t("faults.cleared")), (error) => announce(error.message));
    return {
      element: h("li", { class: "fault" }, h("div", h("strong", { class: "free-text" }, name), message, seen),
        can("operator") && h("button", { class: "button", "aria-label": `${t("faults.clear")}: ${name}`, onclick: clear }, t("faults.clear"))),
      update(latest) {
        const time = formatTime(latest.seen_at, site);
        setText(message, latest.message);
        setText(seen, latest.times > 1 ? t("faults.repeated", { count: latest.times, time }) : time);
      },
    };
  });

  async function refresh() {
    const { items } = await api("GET", "/faults", { stay: true });
    showFaults(items);
    none.hidden = items.length > 0;
  }
  return { element: h("section", { class: "card" }, heading, list, none), refresh };
}
