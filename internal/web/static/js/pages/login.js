import { api, ApiError } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import { t } from "../lib/i18n.js";
import { field, form } from "../lib/ui.js";

/** Returns where the user was going, provided that it is on this server. */
function destination() {
  const link = h("a", { href: new URLSearchParams(location.search).get("next") ?? "/" });
  return link.origin === location.origin && link.protocol === location.protocol ? link.href : "/";
}

/** @param {HTMLElement} main */
export default async function (main) {
  const name = h("input", { required: true, autocomplete: "username", autocapitalize: "none", spellcheck: "false" });
  const password = h("input", { required: true, type: "password", autocomplete: "current-password" });

  async function onSubmit() {
    try {
      await api("POST", "/session", { body: { name: name.value.trim(), password: password.value }, stay: true });
    } catch (error) {
      if (error instanceof ApiError && error.status === 401) error.message = t("login.wrong");
      if (error instanceof ApiError && error.status === 429) error.message = t("login.throttled");
      throw error;
    }
    location.replace(destination());
  }

  const refusal = await api("GET", "/session", { stay: true }).then(() => "", (error) => error.message);
  fill(main, h("div", { class: "card" },
    h("h1", t("nav.login")),
    refusal.includes("tocsin user add") &&
      h("div", { class: "notice" }, h("p", t("login.noUsers")), h("code", "tocsin user add NAME --role admin")),
    form({ body: [field(t("login.name"), name), field(t("login.password"), password)], submitLabel: t("nav.login"), onSubmit })));
  name.focus();
}
