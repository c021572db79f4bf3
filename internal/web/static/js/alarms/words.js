// Puts alarms and their journals into the reader's language.

import { pageURL } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { locale, t, term } from "../lib/i18n.js";

/** @typedef {import("../lib/types.js").Alarm} Alarm */
/** @typedef {import("../lib/types.js").Entry} Entry */

/** Every state, with the look of its badge. */
export const states = { ringing: "error", confirmed: "ok", unanswered: "warning", cancelled: "", logged: "" };

/** @param {Alarm} alarm */
export const stateBadge = (alarm) => h("span", { class: `badge ${states[alarm.state]}` }, t(`state.${alarm.state}`));

/** @param {Alarm} alarm */
export const testBadge = (alarm) => alarm.source === "test" && h("span", { class: "badge test" }, t("alarm.test"));

/** @param {Alarm} alarm */
export const originOf = (alarm) => alarm.origin || (alarm.source === "test" ? t("alarm.testCall") : t("alarm.noOrigin"));

/** @param {Alarm} alarm */
export const typeOf = (alarm) => (alarm.source === "test" ? "" : term("alarmType", alarm.type));

/** @param {Alarm} alarm */
export const nameOf = (alarm) => [originOf(alarm), typeOf(alarm)].filter(Boolean).join(", ");

/** @param {string} group */
export const groupName = (group) => (group === "no call" ? t("alarm.noCall") : group);

/** @param {Alarm} alarm */
export const recordURL = (alarm) => pageURL("/alarm", { id: alarm.id });

/** @param {string} id */
export const alarmPath = (id) => `/alarms/${encodeURIComponent(id)}`;

/**
 * Names a phone, or somebody at the console.
 * @param {string} [who]
 */
export const person = (who = "") => (who.startsWith("user:") ? t("alarm.atConsole", { name: who.slice("user:".length) }) : who);

/**
 * @param {string} from
 * @param {string} to
 */
export const secondsBetween = (from, to) => (Date.parse(to) - Date.parse(from)) / 1000;

/** @param {number} seconds */
export function duration(seconds) {
  if (seconds < 10) return `${Math.max(0, seconds).toLocaleString(locale, { maximumFractionDigits: 1 })} s`;
  const whole = Math.round(seconds);
  const parts = { h: Math.floor(whole / 3600), min: Math.floor(whole / 60) % 60, s: whole % 60 };
  return Object.entries(parts).filter(([, count]) => count > 0).map(([unit, count]) => `${count} ${unit}`).join(" ");
}

/**
 * Says who confirmed and how soon, if anybody did.
 * @param {Alarm} alarm
 */
export function response({ state, confirmed_by, raised_at, ended_at }) {
  if (state !== "confirmed" || !ended_at) return "";
  return t("alarm.response", { who: person(confirmed_by), time: duration(secondsBetween(raised_at, ended_at)) });
}

/**
 * The journal's details are in English. These are the ones that an ordinary hunt writes.
 * @type {[RegExp, (found: string) => string][]}
 */
const details = [
  [/^rule (\d+)$/, (rule) => t("detail.rule", { rule })],
  [/^default_group$/, () => t("detail.default")],
  [/^it is technical/, () => t("detail.technical")],
  [/^after round (\d+) of /, (round) => t("detail.afterRound", { round })],
  [/^nobody confirmed in (.+)$/, (time) => t("detail.timeLimit", { time })],
  [/^(a|nobody confirmed the) test call$/, () => t("source.test")],
  [/^by (.+)$/, (who) => t("detail.by", { who: person(who) })],
];

/** @param {Entry} entry */
export function detailOf({ detail }) {
  if (!detail) return null;
  for (const [pattern, translate] of details) {
    const match = pattern.exec(detail);
    if (match) return translate(match[1]);
  }
  return h("span", { lang: "en" }, detail);
}

/** @param {Entry} entry */
export function describe({ kind, group = "", phone, round, outcome = "" }) {
  return t(`journal.${kind}`, {
    group: groupName(group), phone: person(phone), round,
    outcome: term(kind === "fault" ? "fault" : "outcome", outcome),
  });
}

/**
 * Gathers a journal into its calls to carers, in the order they were placed.
 * @param {Entry[]} journal
 */
export function callsOf(journal) {
  return journal.filter(({ kind }) => kind === "dialled").map((dialled) => {
    /** @param {...string} kinds */
    const find = (...kinds) => journal.find(({ kind, channel }) => channel === dialled.channel && kinds.includes(kind));
    return { dialled, answered: find("answered"), ended: find("missed", "confirmed") };
  });
}
