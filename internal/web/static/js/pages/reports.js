import { barChart, hourChart } from "../alarms/charts.js";
import { filterForm, filtersInAddress } from "../alarms/filters.js";
import { duration } from "../alarms/words.js";
import { api } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { locale, t } from "../lib/i18n.js";
import { errorNotice, field, table } from "../lib/ui.js";

/** @typedef {import("../alarms/charts.js").Row} Row */

const barsShown = 10;

/** @type {[string, (row: Row) => string][]} */
const measures = [
  [t("nav.section.alarms"), (row) => row.alarms.toLocaleString(locale)],
  [t("reports.confirmed"), (row) => row.confirmed.toLocaleString(locale)],
  [t("reports.unanswered"), (row) => row.unanswered.toLocaleString(locale)],
  [t("reports.cancelled"), (row) => row.cancelled.toLocaleString(locale)],
  [t("reports.mean"), (row) => (row.confirmed > 0 ? duration(row.mean_seconds) : "–")],
  [t("reports.max"), (row) => (row.confirmed > 0 ? duration(row.max_seconds) : "–")],
];

/**
 * Shows a chart, with all of its figures folded away beneath.
 * @param {string} title
 * @param {string} heading of the rows' names
 * @param {Row[]} rows
 * @param {import("../lib/dom.js").Child} chart
 */
function section(title, heading, rows, chart) {
  const figures = table({
    caption: title,
    headings: [heading, ...measures.map(([name]) => name)],
    rows: rows.map((row) => [h("strong", row.label), ...measures.map(([, value]) => value(row))]),
  });
  return h("section", { class: "card" }, h("h2", title), chart, h("details", h("summary", t("reports.table")), figures));
}

/**
 * @param {string} title
 * @param {string} heading
 * @param {Row[]} rows
 */
function ranking(title, heading, rows) {
  const ranked = rows.map((row) => ({ ...row, label: row.label || "–" })).sort((a, b) => b.mean_seconds - a.mean_seconds);
  const timed = ranked.filter((row) => row.confirmed > 0);
  return section(title, heading, ranked, [
    barChart(title, timed.slice(0, barsShown)),
    timed.length > barsShown && h("p", { class: "hint" }, t("reports.slowest", { count: barsShown })),
  ]);
}

/** @param {{total: Row, by_hour: Row[], by_group: Row[], by_origin: Row[]}} report */
function findings({ total, by_hour, by_group, by_origin }) {
  if (total.alarms === 0) return h("p", { class: "card muted" }, t("reports.none"));
  const hours = by_hour.filter((row) => row.alarms > 0).map((row) => ({ ...row, label: `${row.label}:00` }));
  return h("div",
    h("dl", { class: "totals" }, measures.map(([name, value]) => h("div", { class: "card" }, h("dt", name), h("dd", value(total))))),
    section(t("reports.byHour"), t("reports.hour"), hours, hourChart(t("reports.byHour"), by_hour)),
    h("div", { class: "rankings" },
      ranking(t("reports.byGroup"), t("alarm.group"), by_group),
      ranking(t("reports.byOrigin"), t("alarm.origin"), by_origin)));
}

/**
 * @param {HTMLElement} main
 * @param {import("../lib/types.js").Context} context
 */
export default async function (main, { site }) {
  let period = filtersInAddress("from", "to"), body;
  try {
    const report = await api("GET", "/reports/response-times", { query: period });
    period = { from: report.from, to: report.to };
    body = findings(report);
  } catch (error) {
    body = errorNotice(error);
  }
  main.append(h("h1", t("nav.reports")), h("p", { class: "lead" }, t("reports.lead")),
    filterForm(site, t("reports.show"),
      field(t("period.from"), h("input", { type: "date", name: "from", value: period.from })),
      field(t("period.to"), h("input", { type: "date", name: "to", value: period.to }))),
    body);
}
