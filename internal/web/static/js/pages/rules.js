import { groupList } from "../editor/groups.js";
import { ruleList } from "../editor/rules.js";
import { Store } from "../editor/store.js";
import { whatIf } from "../editor/whatif.js";
import { fill, h } from "../lib/dom.js";
import { t } from "../lib/i18n.js";

/**
 * @param {HTMLElement} main
 * @param {import("../lib/types.js").Context} context
 */
export default async function (main, context) {
  const store = await Store.open(context);
  fill(main,
    h("h1", t("nav.rules")),
    h("p", { class: "lead" }, context.can("supervisor") ? t("edit.atOnce") : t("edit.readOnly")),
    groupList(store), ruleList(store), whatIf(store));
}
