import { collectionSection, createWithSecret, tickBoxes } from "../access/collection.js";
import { api } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { t, term } from "../lib/i18n.js";
import { field } from "../lib/ui.js";

/** @typedef {{id: string | number, url: string, kinds: string[], waiting: number, last_error?: string}} Webhook */

// The API takes every kind in the journal; these are the turning points.
const kindsOffered = ["raised", "escalated", "confirmed", "cancelled", "unanswered", "fault"];

function add() {
  const url = h("input", { type: "url", required: true, autocomplete: "off" });
  const kinds = tickBoxes(t("webhooks.only"), kindsOffered.map((kind) => [kind, t(`webhooks.kind.${kind}`)]), []);
  return createWithSecret({
    title: t("webhooks.add"),
    body: [field(t("webhooks.url"), url, t("webhooks.urlHint")), kinds.element, h("p", { class: "hint" }, t("webhooks.kindsHint"))],
    secretLabel: t("webhooks.secret"),
    create: async () => (await api("POST", "/webhooks", { body: { url: url.value, kinds: kinds.values() } })).secret,
  });
}

/** @param {Webhook} webhook */
function delivery({ waiting, last_error }) {
  if (waiting === 0) return h("span", { class: "badge ok" }, t("webhooks.delivered"));
  return [
    h("span", { class: "badge warning" }, t("webhooks.waiting", { count: waiting })),
    h("p", { class: "hint free-text", lang: "en" }, last_error),
  ];
}

/** @param {HTMLElement} main */
export default async function (main) {
  main.append(await collectionSection({
    path: "/webhooks", level: "h1", add,
    words: { title: t("nav.webhooks"), lead: t("webhooks.lead"), add: t("webhooks.add"), empty: t("webhooks.none"), deleteText: t("webhooks.deleteText") },
    headings: [t("webhooks.url"), t("webhooks.events"), t("webhooks.delivery")],
    cells: (/** @type {Webhook} */ webhook) => [
      h("code", webhook.url),
      webhook.kinds.map((kind) => term("webhooks.kind", kind)).join(", ") || t("webhooks.everything"),
      delivery(webhook),
    ],
    identify: ({ id, url }) => ({ id, name: url }),
  }));
}
