import { newPasswordInput } from "../access/collection.js";
import { tokensSection } from "../access/tokens.js";
import { api } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { t } from "../lib/i18n.js";
import { announce, field, form } from "../lib/ui.js";

export const worksWithoutSite = true;

/** @param {string} name */
function passwordForm(name) {
  const current = h("input", { type: "password", autocomplete: "current-password", required: true });
  const password = newPasswordInput(true), again = newPasswordInput(true);
  const element = form({
    body: [
      h("input", { hidden: true, autocomplete: "username", value: name }), // for password managers
      field(t("account.current"), current),
      field(t("account.new"), password, t("account.rule")),
      field(t("account.again"), again),
    ],
    submitLabel: t("account.change"),
    async onSubmit() {
      if (password.value !== again.value) throw new Error(t("account.mismatch"));
      await api("PUT", "/session/password", { body: { current: current.value, password: password.value }, stay: true });
      element.reset();
      announce(t("account.changed"));
    },
  });
  return element;
}

/**
 * @param {HTMLElement} main
 * @param {import("../lib/types.js").Context} context
 */
export default async function (main, { session, site }) {
  main.append(h("h1", t("nav.account")),
    h("p", { class: "lead" }, h("strong", `${session.name} · ${t(`role.${session.role}`)}. `), t(`role.${session.role}.may`)),
    h("section", { class: "card narrow" }, h("h2", t("login.password")), passwordForm(session.name)),
    await tokensSection(site));
}
