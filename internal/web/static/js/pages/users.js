import { collectionSection, newPasswordInput, tickBoxes } from "../access/collection.js";
import { tokensSection } from "../access/tokens.js";
import { api } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { t } from "../lib/i18n.js";
import { roles } from "../lib/roles.js";
import { field, formDialog } from "../lib/ui.js";

/** @typedef {import("../lib/types.js").Context} Context */
/** @typedef {{name: string, role: string, all_sites: boolean, sites: string[]}} User */

export const worksWithoutSite = true;

/**
 * Adds a user, or changes the one given.
 * @param {Context} context
 * @param {User} [user]
 */
function userDialog({ session, site }, user) {
  const name = h("input", { required: true, autocomplete: "off", autocapitalize: "none", spellcheck: "false" });
  const password = newPasswordInput(!user);
  const role = h("select", { value: user?.role ?? "operator" }, roles.map((value) => h("option", { value }, t(`role.${value}`))));
  const allSites = h("input", { type: "checkbox", checked: user?.all_sites ?? !site });
  const sites = tickBoxes(t("users.sites"), session.sites.map(({ id, name }) => [id, name]), user?.sites ?? (site ? [site.id] : []));
  const may = h("span");
  function update() {
    may.textContent = t(`role.${role.value}.may`);
    sites.element.hidden = allSites.checked;
  }
  update();

  return formDialog({
    title: user ? `${t("access.edit")} ${user.name}` : t("users.add"),
    body: h("div", { onchange: update },
      !user && field(t("login.name"), name),
      user ? field(t("account.new"), password, t("users.keepPassword")) : field(t("login.password"), password, t("account.rule")),
      field(t("users.role"), role, may),
      session.all_sites && field(t("users.allSites"), allSites),
      sites.element),
    onSubmit() {
      const body = { role: role.value, all_sites: allSites.checked, sites: allSites.checked ? [] : sites.values(), password: password.value || undefined };
      if (!body.all_sites && body.sites.length === 0) throw new Error(t("users.needsSite"));
      if (!user) return api("POST", "/users", { body: { ...body, name: name.value.trim() } });
      const was = { role: user.role, all_sites: user.all_sites, sites: user.sites };
      return api("PUT", `/users/${encodeURIComponent(user.name)}`, { body: { ...body, was } }).catch((error) => {
        throw error.status === 412 ? new Error(t("users.conflict")) : error;
      });
    },
  });
}

/**
 * @param {HTMLElement} main
 * @param {Context} context
 */
export default async function (main, context) {
  const { session, site } = context;
  /** @param {string} id */
  const siteName = (id) => session.sites.find((known) => known.id === id)?.name ?? id;
  main.append(...await Promise.all([
    collectionSection({
      path: "/users", level: "h1",
      words: { title: t("nav.users"), lead: t("users.lead"), add: t("users.add"), deleteText: t("users.deleteText") },
      headings: [t("login.name"), t("users.role"), t("users.sites")],
      cells: (/** @type {User} */ user) => [
        [h("strong", user.name), " ", user.name === session.name && h("span", { class: "badge" }, t("users.you"))],
        t(`role.${user.role}`),
        user.all_sites ? t("users.allSites") : user.sites.map(siteName).join(", "),
      ],
      identify: ({ name }) => ({ id: name, name, fixed: name === session.name }),
      add: () => userDialog(context),
      edit: (user) => userDialog(context, user),
    }),
    tokensSection(site),
  ]));
}
