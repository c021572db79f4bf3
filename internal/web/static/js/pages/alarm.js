// One alarm's record, fit to print for an inspector.

import {
  alarmPath, callsOf, describe, detailOf, duration, groupName, nameOf, response, secondsBetween, stateBadge, testBadge,
} from "../alarms/words.js";
import { api, ApiError } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import { t, term } from "../lib/i18n.js";
import { errorNotice, formatTime, table } from "../lib/ui.js";

/** @typedef {import("../lib/types.js").Site} Site */
/** @typedef {import("../lib/types.js").Story} Story */

const refreshMs = 2000;

/**
 * Writes the time of day, and the date too if it is not the alarm's.
 * @param {string} at
 * @param {Story} story
 * @param {Site | null} site
 */
function moment(at, story, site) {
  const [day, firstDay] = [at, story.raised_at].map((iso) => formatTime(iso, site, { dateStyle: "short" }));
  return h("time", { datetime: at }, formatTime(at, site, day === firstDay ? { timeStyle: "medium" } : undefined));
}

/**
 * @param {Story} story
 * @param {Site | null} site
 */
function summary(story, site) {
  /** @type {[string, import("../lib/dom.js").Child][]} */
  const facts = [
    [t("alarm.raised"), formatTime(story.raised_at, site, { dateStyle: "long", timeStyle: "medium" })],
    [t("alarm.confirmedBy"), response(story)],
    [t("alarm.group"), groupName(story.group)],
    [t("shell.site"), site?.name],
    [t("alarm.source"), term("source", story.source)],
    [t("alarm.terminal"), [story.terminal, story.element].filter(Boolean).join(", ")],
    [t("alarm.id"), story.id],
  ];
  return h("section", { class: "card" },
    h("div", { class: "toolbar" }, h("h2", { class: "free-text" }, nameOf(story)), testBadge(story), stateBadge(story)),
    h("p", { class: "free-text" }, story.text),
    h("dl", { class: "facts" }, facts.map(([name, value]) => value && h("div", h("dt", name), h("dd", value)))));
}

/** @param {ReturnType<typeof callsOf>[number]} call */
function outcomeOf({ answered, ended }) {
  if (!ended) return answered ? t("alarm.listening") : t("state.ringing");
  return ended.kind === "confirmed" ? h("span", { class: "badge ok" }, t("state.confirmed")) : term("outcome", ended.outcome ?? "");
}

/**
 * @param {Story} story
 * @param {Site | null} site
 */
function phonesTried(story, site) {
  const rows = callsOf(story.journal).map((call) => [
    h("strong", call.dialled.phone), call.dialled.group, call.dialled.round,
    moment(call.dialled.at, story, site),
    call.answered && moment(call.answered.at, story, site),
    outcomeOf(call),
  ]);
  const headings = [t("alarm.phone"), t("alarm.group"), t("alarm.round"), t("alarm.rungAt"), t("alarm.pickedUp"), t("alarm.outcome")];
  return rows.length > 0 && h("section", { class: "card" }, h("h2", t("alarm.phonesTried")), table({ caption: t("alarm.phonesTried"), headings, rows }));
}

/**
 * @param {Story} story
 * @param {Site | null} site
 */
function timeline(story, site) {
  return h("section", { class: "card" }, h("h2", t("alarm.timeline")),
    h("ol", { class: "timeline" }, story.journal.map((entry) => h("li", { "data-kind": entry.kind },
      h("div", moment(entry.at, story, site), h("p", { class: "hint" }, `+${duration(secondsBetween(story.raised_at, entry.at))}`)),
      h("div", describe(entry), h("p", { class: "hint free-text" }, detailOf(entry)))))),
    h("p", { class: "hint" }, t("alarm.timezone", { timezone: site?.timezone })));
}

/**
 * @param {HTMLElement} main
 * @param {import("../lib/types.js").Context} context
 */
export default async function (main, { site }) {
  const id = new URLSearchParams(location.search).get("id");
  if (!id) throw new ApiError(404, t("alarm.unknown"));
  const record = h("div"), problem = h("div");
  let entriesShown = -1;

  /** Shows the record, and again until the alarm and its calls are over. */
  async function refresh() {
    try {
      /** @type {Story} */
      const story = await api("GET", alarmPath(id ?? ""));
      fill(problem);
      if (story.journal.length !== entriesShown) fill(record, summary(story, site), phonesTried(story, site), timeline(story, site));
      entriesShown = story.journal.length;
      if (story.state !== "ringing" && callsOf(story.journal).every(({ ended }) => ended)) return;
    } catch (error) {
      if (error instanceof ApiError && error.status === 404) return fill(problem, errorNotice(t("alarm.unknown")));
      if (!problem.hasChildNodes()) fill(problem, errorNotice(error));
    }
    setTimeout(refresh, refreshMs);
  }

  await refresh();
  main.append(
    h("div", { class: "toolbar" }, h("h1", t("nav.alarm")), h("button", { class: "button", onclick: () => print() }, t("alarm.print"))),
    problem, record);
}
