import { pageURL } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { t } from "../lib/i18n.js";

export const worksWithoutSite = true;

/** @param {HTMLElement} main */
export default async function (main) {
  main.append(h("h1", t("nav.missing")), h("p", h("a", { href: pageURL("/") }, t("nav.board"))));
}
