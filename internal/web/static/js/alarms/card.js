import { api, ApiError } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import { t } from "../lib/i18n.js";
import { announce, confirmDialog, errorNotice } from "../lib/ui.js";
import { setText } from "./list.js";
import { alarmPath, callsOf, nameOf, originOf, recordURL, testBadge, typeOf } from "./words.js";

/** @typedef {import("../lib/types.js").Story} Story */

/** @param {number} ms */
function stopwatch(ms) {
  const seconds = Math.max(0, Math.floor(ms / 1000));
  const parts = [Math.floor(seconds / 3600), Math.floor(seconds / 60) % 60, seconds % 60];
  return parts.slice(parts[0] ? 0 : 1).map((part, i) => String(part).padStart(i ? 2 : 1, "0")).join(":");
}

/** @param {Story} story */
function phonesNow({ journal }) {
  const phones = callsOf(journal).filter(({ ended }) => !ended)
    .map(({ dialled: { phone }, answered }) => (answered ? t("board.listening", { phone }) : phone));
  return phones.join(", ") || t("board.noPhone");
}

/**
 * Makes the card of an alarm that is ringing.
 * @param {Story} alarm
 * @param {boolean} mayAct
 * @param {() => number} now by the server's clock
 */
export function alarmCard(alarm, mayAct, now) {
  const name = nameOf(alarm), origin = originOf(alarm);
  const clock = h("span", { role: "timer" }), group = h("dd"), phones = h("dd"), problem = h("div");

  /**
   * @param {"confirm" | "cancel"} action
   * @param {string} done
   */
  async function end(action, done) {
    try {
      await api("POST", `${alarmPath(alarm.id)}/${action}`);
      announce(done);
    } catch (error) {
      if (error instanceof ApiError && error.status === 409) announce(t("board.alreadyEnded", { name }));
      else fill(problem, errorNotice(error));
    }
  }
  const confirm = () => end("confirm", t("board.confirmed", { name }));
  async function cancel() {
    if (await confirmDialog({ title: t("board.cancelName", { name }), text: t("board.cancelText"), confirmLabel: t("board.cancelAlarm") })) {
      await end("cancel", t("board.cancelled", { name }));
    }
  }

  const element = h("li", { class: alarm.source === "test" ? "alarm test" : "alarm" },
    h("div", { class: "alarm-head" },
      h("h3", h("span", { class: origin.length > 6 ? "origin long" : "origin" }, origin), " ", typeOf(alarm), testBadge(alarm)),
      clock),
    h("div", { class: "alarm-body" },
      h("p", { class: "free-text" }, alarm.text),
      h("dl", { class: "facts" },
        h("div", h("dt", t("alarm.group")), group),
        h("div", h("dt", t("board.phonesNow")), phones)),
      problem,
      h("div", { class: "toolbar actions" },
        mayAct && [
          h("button", { class: "button primary", "aria-label": t("board.confirmName", { name }), onclick: confirm }, t("board.confirm")),
          h("button", { class: "button", "aria-label": t("board.cancelName", { name }), onclick: cancel }, t("board.cancel")),
        ],
        h("a", { class: "button quiet", href: recordURL(alarm), "aria-label": `${t("board.details")}: ${name}` }, t("board.details")))));

  /** @param {Story} story */
  function update(story) {
    setText(clock, stopwatch(now() - Date.parse(story.raised_at)));
    setText(group, story.group);
    setText(phones, phonesNow(story));
  }
  return { element, update };
}
