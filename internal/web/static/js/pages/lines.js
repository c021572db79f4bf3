import { lineStates } from "../editor/health.js";
import { phoneList, trunkList } from "../editor/lines.js";
import { Store } from "../editor/store.js";
import { fill, h } from "../lib/dom.js";
import { t } from "../lib/i18n.js";

/**
 * @param {HTMLElement} main
 * @param {import("../lib/types.js").Context} context
 */
export default async function (main, context) {
  const store = await Store.open(context);
  const state = lineStates();
  fill(main,
    h("h1", t("nav.lines")),
    h("p", { class: "lead" }, context.can("admin") ? t("edit.atOnce") : t("edit.adminOnly")),
    trunkList(store, state), phoneList(store, state));
}
