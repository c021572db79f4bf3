// Charts of response times. Widths are percentages, so the text keeps its size on a phone.

import { svg } from "../lib/dom.js";
import { duration } from "./words.js";

/** @typedef {{label: string, alarms: number, confirmed: number, unanswered: number, cancelled: number, mean_seconds: number, max_seconds: number}} Row */

const steps = [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 1800];

/** @param {number} share */
const percent = (share) => `${(100 * share).toFixed(2)}%`;

/** @param {Row[]} rows */
const slowest = (rows) => Math.max(1, ...rows.map((row) => row.mean_seconds));

/**
 * Draws a column for each hour of the day.
 * @param {string} title
 * @param {Row[]} rows
 */
export function hourChart(title, rows) {
  const top = 22, floor = 190, margin = 0.02;
  const most = slowest(rows);
  const step = steps.find((seconds) => 4 * seconds >= most) ?? 3600 * Math.ceil(most / 4 / 3600);
  const lines = Math.ceil(most / step);
  /** @param {number} seconds */
  const y = (seconds) => floor - ((floor - top) * seconds) / (lines * step);
  /** @param {number} hour */
  const x = (hour) => percent(margin + ((1 - margin) * hour) / 24);
  const levels = Array.from({ length: lines + 1 }, (_, i) => i * step);

  return svg("svg", { class: "chart", role: "img", "aria-label": title, height: floor + 24 },
    levels.map((seconds) => svg("line", { x2: "100%", y1: y(seconds), y2: y(seconds) })),
    rows.filter((row) => row.confirmed > 0).map(({ label, mean_seconds }) => {
      const height = Math.max(2, floor - y(mean_seconds));
      return svg("rect", { x: x(Number(label)), y: floor - height, width: "3.2%", height, rx: 2 }, svg("title", `${label}:00 · ${duration(mean_seconds)}`));
    }),
    levels.slice(1).map((seconds) => svg("text", { class: "axis", y: y(seconds) - 5 }, duration(seconds))),
    [0, 4, 8, 12, 16, 20].map((hour) => svg("text", { class: "axis", x: x(hour), y: floor + 18 }, `${hour}:00`)));
}

/**
 * Draws a bar for each row, under its name and time.
 * @param {string} title
 * @param {Row[]} rows
 */
export function barChart(title, rows) {
  const pitch = 42, most = slowest(rows);
  return svg("svg", { class: "chart", role: "img", "aria-label": title, height: rows.length * pitch },
    rows.map(({ label, mean_seconds }, i) => [
      svg("svg", { width: "68%" }, svg("text", { y: i * pitch + 16 }, label)), // clips a long name
      svg("text", { x: "100%", y: i * pitch + 16, "text-anchor": "end" }, duration(mean_seconds)),
      svg("rect", { class: "track", y: i * pitch + 23, width: "100%", height: 10, rx: 3 }),
      svg("rect", { y: i * pitch + 23, width: percent(Math.max(0.005, mean_seconds / most)), height: 10, rx: 3 }),
    ]));
}
