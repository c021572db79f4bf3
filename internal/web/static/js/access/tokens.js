import { api } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { t } from "../lib/i18n.js";
import { field, formatTime } from "../lib/ui.js";
import { collectionSection, createWithSecret } from "./collection.js";

/** @typedef {{id: string | number, name: string, created_at: string}} Token */

function add() {
  const name = h("input", { required: true, autocomplete: "off" });
  return createWithSecret({
    title: t("tokens.add"), body: field(t("tokens.name"), name), secretLabel: t("tokens.token"),
    create: async () => (await api("POST", "/tokens", { body: { name: name.value.trim() } })).token,
  });
}

/**
 * Lists the user's own API tokens.
 * @param {import("../lib/types.js").Site | null} site
 */
export function tokensSection(site) {
  return collectionSection({
    path: "/tokens", level: "h2", add,
    words: { title: t("tokens.title"), lead: t("tokens.lead"), add: t("tokens.add"), empty: t("tokens.none"), deleteText: t("tokens.deleteText") },
    headings: [t("tokens.name"), t("tokens.created")],
    cells: (/** @type {Token} */ token) => [h("strong", { class: "free-text" }, token.name), formatTime(token.created_at, site)],
    identify: (token) => token,
  });
}
