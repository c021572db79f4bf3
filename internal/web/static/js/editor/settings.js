// The fields that describe the site as a whole.

import { languages, locale, t } from "../lib/i18n.js";
import { choice } from "./controls.js";
import { describeValue } from "./words.js";

/** @param {{timezone?: string, language?: string}} site */
export function localControls({ timezone, language }) {
  return {
    timezone: choice("timezone", timezone, Intl.supportedValuesOf("timeZone")),
    language: choice("language", language, Object.keys(languages), { hint: t("edit.hint.language") }),
  };
}

/**
 * @param {string | undefined} country
 * @param {string[]} codes
 */
export function countryControl(country, codes) {
  const byName = codes.toSorted((a, b) => describeValue("country", a).localeCompare(describeValue("country", b), locale));
  return choice("country", country, ["", ...byName], { hint: t("edit.hint.country") });
}
