import { rowButton } from "../editor/list.js";
import { describeRevision } from "../editor/revision.js";
import { Store } from "../editor/store.js";
import { authorName } from "../editor/words.js";
import { api } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import { t } from "../lib/i18n.js";
import { errorNotice, formatTime, formDialog } from "../lib/ui.js";

/** @typedef {import("../editor/revision.js").Change} Change */
/** @typedef {import("../editor/types.js").Revision} Revision */

const changesShown = 8;

/**
 * Folds a long list away, and only builds it on request: an import can change 10,000 terminals.
 * @param {Change[]} changes
 */
function changeList(changes) {
  const items = (/** @type {Change[]} */ some) => h("ul", some.map(({ what, details }) => h("li", what, h("div", { class: "muted" }, details))));
  if (changes.length === 0) return h("p", { class: "empty" }, t("edit.change.nothing"));
  const rest = changes.slice(changesShown);
  const folded = h("details", h("summary", t("edit.change.more", { count: rest.length })));
  folded.addEventListener("toggle", () => folded.append(items(rest)), { once: true });
  return [items(changes.slice(0, changesShown)), rest.length > 0 && folded];
}

/**
 * @param {HTMLElement} main
 * @param {import("../lib/types.js").Context} context
 */
export default async function (main, context) {
  const store = await Store.open(context);
  const title = h("h1", { tabindex: -1 }, t("nav.changes"));
  const cards = h("div");

  /** @param {Revision} revision */
  async function rollBack({ revision, at }) {
    const done = await formDialog({
      title: t("edit.restore.title", { number: revision }),
      body: h("p", t("edit.restore.text", { time: formatTime(at, store.document) })),
      submitLabel: t("edit.restore"),
      danger: true,
      onSubmit: () => store.restore(revision),
    });
    if (!done) return;
    store.report(t("edit.restored", { number: revision }));
    title.focus();
  }

  /** @param {Revision} revision */
  function card(revision) {
    const name = t("edit.version", { number: revision.revision });
    return h("section", { class: "card revision" },
      h("div", { class: "toolbar" },
        h("h2", name, " ", h("span", `${authorName(revision.author)} · ${formatTime(revision.at, store.document)}`)),
        revision.revision === store.view.revision
          ? h("span", { class: "badge ok" }, t("edit.inForce"))
          : context.can("supervisor") && rowButton(t("edit.restore"), name, () => rollBack(revision), { class: "button" })),
      changeList(describeRevision(revision)));
  }

  /**
   * Fills a place with the revisions before one, and a button for those before them.
   * @param {HTMLElement} place
   * @param {number | string} before
   */
  async function load(place, before) {
    try {
      /** @type {{items: Revision[], next?: string}} */
      const { items, next } = await api("GET", "/site/revisions", { query: { before } });
      const older = h("div", { tabindex: -1, class: "older" });
      if (next) older.append(h("button", { type: "button", class: "button", onclick: () => load(older, next).then(() => older.focus()) }, t("edit.showMore")));
      fill(place, items.map(card), older);
    } catch (error) {
      fill(place, errorNotice(error));
    }
  }

  let loading = Promise.resolve();
  store.watch(() => (loading = load(cards, store.view.revision + 1)));
  await loading;
  fill(main, title, h("p", { class: "lead" }, t("edit.changes.lead")), cards);
}
