// Places a real call to a group, and shows how it goes.

import { alarmPath, describe, person } from "../alarms/words.js";
import { api } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import { t } from "../lib/i18n.js";
import { errorNotice, formDialog } from "../lib/ui.js";

/** @typedef {import("../lib/types.js").Story} Story */

const refreshMs = 500;
const told = ["dialled", "answered", "missed", "confirmed"];
const tips = ["address", "numbers", "phones", "key", "doctor"];

/** @param {Story} story */
function verdict({ state, confirmed_by }) {
  if (state === "ringing") return h("p", { class: "notice" }, t("edit.test.ringing"));
  if (state === "confirmed") return h("p", { class: "notice passed" }, t("edit.test.passed", { phone: person(confirmed_by) }));
  return h("p", { class: "notice warning" }, t("edit.test.failed"));
}

/**
 * Follows a test call until it ends or leaves the page.
 * @param {string} id
 */
export function testProgress(id) {
  const steps = h("ol", { "aria-live": "polite" });
  const outcome = h("div", { role: "status" });
  const help = h("details", h("summary", t("edit.test.help")), h("ul", tips.map((tip) => h("li", t(`edit.test.help.${tip}`)))));
  const node = h("div", { class: "test-call" }, steps, outcome, help);
  let shown = "";

  async function refresh() {
    try {
      /** @type {Story} */
      const story = await api("GET", alarmPath(id));
      // Only what is new is added, so that a screen reader says each thing once.
      steps.append(...story.journal.filter(({ kind }) => told.includes(kind)).slice(steps.children.length).map((entry) => h("li", describe(entry))));
      if (story.state !== shown) fill(outcome, verdict(story));
      shown = story.state;
      help.hidden = story.state === "confirmed";
      help.open ||= story.state === "unanswered";
    } catch (error) {
      if (shown !== "failing") fill(outcome, errorNotice(error));
      shown = "failing";
    }
    if (node.isConnected && ["ringing", "failing"].includes(shown)) setTimeout(refresh, refreshMs);
  }
  refresh();
  return node;
}

/**
 * @param {string} group
 * @returns {Promise<string>} the id of its alarm
 */
export async function placeTestCall(group) {
  return (await api("POST", "/site/test-calls", { body: { group } })).id;
}

/**
 * Says what a test will do.
 * @param {import("./types.js").Group} group
 */
export function testWarning({ name, phones }) {
  return h("p", t("edit.test.text", { group: name, phones: phones.join(", ") }));
}

/**
 * Asks first, then shows the call's progress.
 * @param {import("./types.js").Group} group
 */
export async function testDialog(group) {
  const title = t("edit.test.title", { group: group.name });
  let id = "";
  await formDialog({ title, body: testWarning(group), submitLabel: t("edit.test.start"), onSubmit: async () => (id = await placeTestCall(group.name)) });
  if (!id) return;
  const dialog = h("dialog", { "aria-label": title }, h("h2", title), testProgress(id),
    h("form", { method: "dialog", class: "toolbar actions" }, h("button", { class: "button", autofocus: true }, t("edit.close"))));
  dialog.addEventListener("close", () => dialog.remove());
  document.body.append(dialog);
  dialog.showModal();
}
