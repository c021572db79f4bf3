// Users, tokens and webhooks are each a table to add to and delete from.

import { api } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import { t } from "../lib/i18n.js";
import { announce, field, formDialog, table } from "../lib/ui.js";

/** @typedef {import("../lib/dom.js").Child} Child */

/**
 * @template Item
 * @typedef {object} Collection
 * @property {string} path in the API
 * @property {"h1" | "h2"} level of its heading
 * @property {{title: string, lead: string, add: string, empty?: string, deleteText: string}} words
 * @property {string[]} headings
 * @property {(item: Item) => Child[]} cells
 * @property {(item: Item) => {id: string | number, name: string, fixed?: boolean}} identify
 * @property {() => Promise<unknown>} add
 * @property {(item: Item) => Promise<unknown>} [edit]
 */

/**
 * @template Item
 * @param {Collection<Item>} collection
 */
export async function collectionSection({ path, level, words, headings, cells, identify, add, edit }) {
  const card = h("div", { class: "card" });
  const addButton = h("button", { class: "button primary", onclick: () => change(add) }, words.add);

  async function load() {
    /** @type {{items: Item[]}} */
    const { items } = await api("GET", path);
    const rows = items.map((item) => [...cells(item), actions(item)]);
    fill(card, rows.length > 0 ? table({ caption: words.title, headings: [...headings, ""], rows }) : h("p", { class: "empty" }, words.empty));
  }

  /**
   * Runs a dialog and reloads, leaving the focus on the same button if it is still there.
   * @param {() => Promise<unknown>} dialog
   */
  async function change(dialog) {
    const label = document.activeElement?.getAttribute("aria-label");
    if (!(await dialog())) return;
    await load().catch((error) => announce(error.message));
    ([...card.querySelectorAll("button")].find((button) => button.getAttribute("aria-label") === label) ?? addButton).focus();
  }

  /** @param {Item} item */
  function actions(item) {
    const { id, name, fixed } = identify(item);
    const title = `${t("access.delete")} ${name}`;
    const remove = () => formDialog({
      title, body: h("p", words.deleteText), submitLabel: t("access.delete"), danger: true,
      onSubmit: () => api("DELETE", `${path}/${encodeURIComponent(id)}`),
    });
    return !fixed && h("div", { class: "toolbar" },
      edit && h("button", { class: "button quiet", "aria-label": `${t("access.edit")} ${name}`, onclick: () => change(() => edit(item)) }, t("access.edit")),
      h("button", { class: "button quiet danger", "aria-label": title, onclick: () => change(remove) }, t("access.delete")));
  }

  await load();
  return h("section", h("div", { class: "toolbar" }, h(level, words.title), addButton), h("p", { class: "lead" }, words.lead), card);
}

/**
 * Asks for something new, then shows the secret that the server gives only once.
 * @param {{title: string, body: Child, secretLabel: string, create: () => Promise<string>}} options
 */
export async function createWithSecret({ title, body, secretLabel, create }) {
  let secret = "";
  await formDialog({ title, body, submitLabel: t("access.create"), onSubmit: async () => (secret = await create()) });
  if (!secret) return false;
  const box = h("input", { readonly: true, value: secret });
  box.addEventListener("focus", () => box.select());
  await formDialog({ title: t("access.copyNow"), body: field(secretLabel, box, t("access.shownOnce")), submitLabel: t("access.copied"), onSubmit() {} });
  return true;
}

/**
 * Makes a set of tick boxes.
 * @param {string} legend
 * @param {string[][]} choices each a value and its label
 * @param {string[]} ticked
 */
export function tickBoxes(legend, choices, ticked) {
  const element = h("fieldset", h("legend", legend),
    choices.map(([value, label]) => field(label, h("input", { type: "checkbox", value, checked: ticked.includes(value) }))));
  return { element, values: () => [...element.querySelectorAll("input")].filter((box) => box.checked).map((box) => box.value) };
}

/** @param {boolean} required */
export const newPasswordInput = (required) => h("input", { type: "password", autocomplete: "new-password", minlength: 12, required });
