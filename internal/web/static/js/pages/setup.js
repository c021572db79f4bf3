// Leads from nothing to a test call. The step follows from what the site has, so a reload loses nothing.

import { checked, layOut, list, text } from "../editor/controls.js";
import { groupControls, phoneMistake, settleGroup } from "../editor/groups.js";
import { lineStates } from "../editor/health.js";
import { fold } from "../editor/identity.js";
import { phoneList, settleTrunk, trunkControls, trunkList } from "../editor/lines.js";
import { countryControl, localControls } from "../editor/settings.js";
import { Store } from "../editor/store.js";
import { placeTestCall, testProgress, testWarning } from "../editor/testcall.js";
import { api, ApiError, pageURL } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import { language, t } from "../lib/i18n.js";
import { field, form } from "../lib/ui.js";

/** @typedef {import("../editor/types.js").Group} Group */
/** @typedef {import("../editor/types.js").Trunk} Trunk */

const steps = /** @type {const} */ (["site", "lines", "group", "test"]);

/**
 * @param {typeof steps[number]} step
 * @param {import("../lib/dom.js").Child} body
 */
function frame(step, body) {
  return [
    h("ol", { class: "steps" }, steps.map((name, i) =>
      h("li", { "aria-current": name === step && "step", class: i < steps.indexOf(step) && "done" }, t(`edit.setup.${name}`)))),
    h("section", { class: "card step" }, h("h2", { tabindex: -1 }, t(`edit.setup.${step}.title`)), body),
  ];
}

function siteStep() {
  const controls = {
    name: text("site", "", { required: true, hint: t("edit.hint.site") }),
    ...localControls({ timezone: Intl.DateTimeFormat().resolvedOptions().timeZone, language }),
  };
  async function onSubmit() {
    const { id } = await api("POST", "/sites", { body: checked(controls) });
    location.assign(pageURL("/setup", { site: id }));
  }
  return form({ body: layOut(controls), submitLabel: t("edit.setup.next"), onSubmit });
}

/** @param {Store} store */
function linesStep(store) {
  const byTrunk = h("input", { type: "radio", name: "way", checked: true });
  const trunk = trunkControls({ name: t("edit.setup.trunkName") }, []);
  const phones = { numbers: list("phones", [], { required: true, hint: t("edit.hint.phones"), check: phoneMistake }) };
  const fields = h("div", layOut(trunk));
  const ways = h("fieldset", { onchange: () => fill(fields, layOut(byTrunk.checked ? trunk : phones)) },
    h("legend", { class: "visually-hidden" }, t("edit.setup.lines.title")),
    field(t("edit.setup.byTrunk"), byTrunk, t("edit.setup.byTrunk.hint")),
    field(t("edit.setup.direct"), h("input", { type: "radio", name: "way" }), t("edit.setup.direct.hint")));
  const onSubmit = () => store.save((site) => {
    if (byTrunk.checked) {
      const added = /** @type {Trunk} */ (checked(trunk));
      site.trunks.push(added);
      settleTrunk(site, added);
    } else {
      site.phones.push(...checked(phones).numbers.map((/** @type {string} */ number) => ({ number })));
    }
  });
  return form({ body: [ways, fields], submitLabel: t("edit.setup.next"), onSubmit });
}

/** @param {Store} store */
function groupStep(store) {
  const suggestion = { name: t("edit.setup.groupName"), phones: store.document.phones.map(({ number }) => number) };
  const { name, phones, mode } = groupControls(suggestion, [], () => store.document);
  const country = countryControl(store.document.holidays.country, store.view.countries);
  const onSubmit = () => store.save((site) => {
    const group = /** @type {Group} */ (checked({ name, phones, mode }));
    site.groups.push(group);
    settleGroup(site, group);
    site.holidays.country = country.value();
  });
  return form({ body: [h("p", t("edit.setup.group.text")), layOut({ name, phones, mode, country })], submitLabel: t("edit.setup.next"), onSubmit });
}

/** @param {Store} store */
function testStep(store) {
  const { groups, default_group } = store.document;
  const group = groups.find(({ name }) => fold(name) === fold(default_group)) ?? groups[0];
  const progress = h("div");
  const earlier = new URLSearchParams(location.search).get("call");
  if (earlier) fill(progress, testProgress(earlier));
  async function onSubmit() {
    const id = await placeTestCall(group.name);
    fill(progress, testProgress(id));
    history.replaceState(null, "", pageURL("/setup", { call: id }));
  }
  return form({
    body: [testWarning(group), progress],
    submitLabel: t("edit.test.start"),
    beside: h("a", { class: "button", href: pageURL("/rules") }, t("edit.setup.finish")),
    onSubmit,
  });
}

/** @param {import("../editor/types.js").SiteDocument} site */
function nextStep({ trunks, phones, groups }) {
  if (groups.length > 0) return "test";
  return trunks.length + phones.length > 0 ? "group" : "lines";
}

/**
 * @param {HTMLElement} main
 * @param {import("../lib/types.js").Context} context
 */
export default async function (main, context) {
  const current = h("div");
  const heading = [h("h1", t("nav.setup")), h("p", { class: "lead" }, t("edit.setup.lead"))];
  if (!context.site) {
    if (!context.session.all_sites) throw new ApiError(403, t("shell.noSite"));
    return fill(main, heading, frame("site", siteStep()));
  }

  // The lines stay in view, to copy the phones' logins from and to put right if nothing rings.
  const store = await Store.open(context);
  const state = lineStates();
  const trunks = trunkList(store, state);
  const phones = phoneList(store, state);
  let shown = "";
  store.watch(() => {
    trunks.hidden = store.document.trunks.length === 0;
    phones.hidden = store.document.phones.length === 0;
    const step = nextStep(store.document);
    if (step === shown) return; // keep what has been typed
    fill(current, frame(step, { lines: linesStep, group: groupStep, test: testStep }[step](store)));
    if (shown) current.querySelector("h2")?.focus();
    shown = step;
  });
  fill(main, heading, current, trunks, phones);
}
