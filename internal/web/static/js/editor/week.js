// The grid of who would be rung at each hour of a week.

import { groupName } from "../alarms/words.js";
import { h } from "../lib/dom.js";
import { t } from "../lib/i18n.js";
import { noCall } from "./identity.js";
import { formatDate } from "./words.js";

/** @typedef {{minute: number, group: string}} Part */
/** @typedef {{date: string, holiday: string, hours: Part[][]}} Day */

const tints = 6; // in editor.css

const clock = (/** @type {number} */ hour, minute = 0) => [hour, minute].map((n) => String(n).padStart(2, "0")).join(":");

/**
 * Joins a day's hours into stretches that each ring one group. An hour in
 * which the group changes is a stretch of its own.
 * @param {Day} day
 */
function stretchesOf(day) {
  /** @type {{start: number, length: number, parts: Part[]}[]} */
  const stretches = [];
  day.hours.forEach((all, start) => {
    const parts = all.filter((part, i) => part.group !== all[i - 1]?.group);
    const last = stretches.at(-1);
    if (last?.parts.length === 1 && parts.length === 1 && last.parts[0].group === parts[0].group) last.length++;
    else stretches.push({ start, length: 1, parts });
  });
  return stretches;
}

/**
 * Each group has a letter as well as a tint, and on a phone the letter stands for its name.
 * @param {Day[]} days
 */
export function weekGrid(days) {
  const columns = days.map(stretchesOf);
  const groups = [...new Set(days.flatMap((day) => day.hours.flat().map((part) => part.group)))];
  const tint = (/** @type {string} */ group) => (group === noCall ? "tint-none" : `tint-${groups.indexOf(group) % tints}`);
  const letter = (/** @type {string} */ group) => "ABCDEFGHIJKLMNOPQRSTUVWXYZ"[groups.indexOf(group)] ?? groups.indexOf(group) + 1;

  /** @param {typeof columns[number][number]} stretch */
  const cell = ({ start, length, parts }) => h("td", { rowspan: length, class: parts.length === 1 && tint(parts[0].group) },
    parts.map(({ minute, group }) => h("div", { class: tint(group) },
      parts.length > 1 && h("small", clock(start, minute)), " ",
      h("b", { "aria-hidden": "true" }, letter(group)), " ", h("span", { class: "name" }, groupName(group)))));

  const heading = (/** @type {Day} */ day) => h("th", { scope: "col" },
    formatDate(day.date, { weekday: "short" }), " ", h("span", formatDate(day.date, { day: "numeric" }), day.holiday && "*"));

  return [
    h("ul", { class: "legend" }, groups.map((group) => h("li", h("b", { class: tint(group) }, letter(group)), groupName(group)))),
    h("table", { class: "week" },
      h("caption", { class: "visually-hidden" }, t("edit.week")),
      h("thead", h("tr", h("th", { scope: "col" }, t("edit.week.hour")), days.map(heading))),
      h("tbody", days[0].hours.map((_, hour) => h("tr",
        h("th", { scope: "row" }, clock(hour)),
        columns.map((stretches) => stretches.filter(({ start }) => start === hour).map(cell)))))),
    days.some((day) => day.holiday) && h("p", { class: "hint" }, `* ${t("edit.week.holiday")}`),
  ];
}
