// The dialog in which everything is edited.

import { fill, h } from "../lib/dom.js";
import { t } from "../lib/i18n.js";
import { formDialog } from "../lib/ui.js";
import { checked, layOut, valuesOf } from "./controls.js";
import { differences } from "./identity.js";
import { Conflict } from "./store.js";

/** @typedef {import("./types.js").Entry} Entry */
/** @typedef {import("./types.js").SiteDocument} SiteDocument */

/**
 * @typedef {object} Subject
 * @property {string} title
 * @property {(document: SiteDocument) => Entry | undefined} find what is edited, unless it is new or has gone
 * @property {(entry: Entry, document: SiteDocument) => import("./controls.js").Controls} controls
 * @property {(document: SiteDocument, values: Entry) => void} put stores the values of the keys that were changed
 * @property {Entry} [blank] what a new entry starts as
 */

/**
 * Edits one part of the site. Only the keys that the person changed are written,
 * so those that the form lacks, and those that somebody else changed, are kept.
 * After a conflict the form shows the person's changes on top of the fresh entry.
 * @param {import("./store.js").Store} store
 * @param {Subject} subject
 */
export function editDialog(store, { title, find, controls: build, put, blank = {} }) {
  const body = h("div");
  let entry = find(store.document);
  let controls = build(entry ?? blank, store.document);
  let untouched = valuesOf(controls);
  fill(body, layOut(controls));

  /**
   * @param {Entry} values
   * @param {Entry} changes
   * @returns {string} what saving again will do
   */
  function rebase(values, changes) {
    const fresh = find(store.document);
    const gone = entry && !fresh;
    if (gone) blank = entry ?? blank;
    entry = fresh;
    if (fresh) untouched = valuesOf(build(fresh, store.document));
    controls = build(fresh ? { ...fresh, ...changes } : values, store.document);
    fill(body, layOut(controls));
    /** @type {HTMLElement | null} */ (body.querySelector("input, select, textarea"))?.focus();
    return gone ? t("edit.conflict.gone") : t("edit.conflict.kept");
  }

  async function onSubmit() {
    const values = checked(controls);
    const changes = Object.fromEntries(differences(untouched, values).map((key) => [key, values[key]]));
    if (entry && Object.keys(changes).length === 0) return;
    try {
      await store.save((document) => put(document, find(document) ? changes : { ...blank, ...values }));
    } catch (error) {
      if (error instanceof Conflict) error.advise(rebase(values, changes));
      throw error;
    }
    store.report(t("edit.saved"));
  }

  return formDialog({ title, body, onSubmit });
}
