import { alarmCard } from "../alarms/card.js";
import { follow, Picture } from "../alarms/feed.js";
import { faultsCard, healthCard } from "../alarms/health.js";
import { liveList, setText } from "../alarms/list.js";
import { siren } from "../alarms/siren.js";
import { nameOf, recordURL, response, stateBadge, testBadge } from "../alarms/words.js";
import { api, ApiError } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { t } from "../lib/i18n.js";
import { formatTime } from "../lib/ui.js";

/** @typedef {import("../lib/types.js").Context} Context */
/** @typedef {import("../lib/types.js").Story} Story */

const pollMs = 3000;
const tickMs = 500;
const settleMs = 1000;

/**
 * @param {Context} context
 * @param {() => number} now
 */
function ringingSection({ can }, now) {
  const heading = h("h2", { tabindex: -1, class: "visually-hidden" }, t("board.ringing"));
  const list = h("ul", { class: "alarms" });
  const calm = h("p", { class: "card calm", hidden: true }, t("board.calm"));
  const spoken = h("p", { class: "visually-hidden", "aria-live": "assertive" });
  const showCards = liveList(list, heading, (/** @type {Story} */ alarm) => alarmCard(alarm, can("operator"), now));
  let settledAt = 0;
  /**
   * @param {Story[]} alarms
   * @param {boolean} trusted no alarms is good news only then
   */
  function show(alarms, trusted) {
    const before = [...list.children];
    showCards(alarms);
    // When one card takes another's place, a click that was meant for the first must not confirm it.
    if (before.some((card, i) => list.children[i] !== card)) settledAt = performance.now() + settleMs;
    list.classList.toggle("settling", performance.now() < settledAt);
    calm.hidden = alarms.length > 0 || !trusted;
    setText(spoken, alarms.length > 0 ? t("board.spoken", { names: alarms.map(nameOf).join("; ") }) : "");
  }
  return { element: h("section", heading, list, calm, spoken), show };
}

/** @param {Context} context */
function endedCard({ site }) {
  const heading = h("h2", { tabindex: -1 }, t("board.ended"));
  const list = h("ul", { class: "rows" });
  const none = h("p", { class: "empty" }, t("board.noneEnded"));
  const showRows = liveList(list, heading, (/** @type {Story} */ alarm) => ({
    element: h("li",
      h("div", h("a", { href: recordURL(alarm) }, nameOf(alarm)), " ", testBadge(alarm),
        h("p", { class: "hint" }, [formatTime(alarm.raised_at, site), response(alarm)].filter(Boolean).join(" · "))),
      stateBadge(alarm)),
  }));
  /** @param {Story[]} alarms */
  function show(alarms) {
    showRows(alarms);
    none.hidden = alarms.length > 0;
  }
  return { element: h("section", { class: "card" }, heading, list, none), show };
}

/**
 * @param {HTMLElement} main
 * @param {Context} context
 */
export default async function (main, context) {
  let picture = new Picture();
  const now = () => Date.now() + picture.skewMs;
  /** What is working; the stream is undecided until it first speaks or times out. */
  const up = { stream: /** @type {boolean | undefined} */ (undefined), session: true, database: true, asterisk: true };

  const ringing = ringingSection(context, now), ended = endedCard(context), health = healthCard(), faults = faultsCard(context);
  const status = h("span"), clock = h("span", { class: "wall-clock" });
  const board = h("div", { class: "board" }, ringing.element, ended.element, h("div", health.element, faults.element));
  const sound = siren(main);
  main.append(h("div", { class: "toolbar" }, h("h1", t("nav.board")), status, clock), board);

  function trouble() {
    if (!up.session) return "session";
    if (!up.database) return "database";
    if (up.stream === false) return "connection";
    return up.asterisk ? "" : "asterisk";
  }

  function draw() {
    const wrong = trouble(), alarms = picture.ringing();
    const stale = wrong !== "" && wrong !== "asterisk";
    const live = !stale && up.stream === true;
    sound(wrong);
    board.classList.toggle("stale", stale);
    ringing.show(alarms, live);
    ended.show(picture.ended());
    status.className = live ? "badge ok" : "badge warning";
    setText(status, live ? t("board.live") : stale ? t("board.stale") : t("board.connecting"));
    setText(clock, formatTime(new Date(now()).toISOString(), context.site, { timeStyle: "medium" }));
    const count = alarms.length > 0 ? `(${alarms.length}) ` : "";
    document.title = `${wrong ? `⚠ ${t(`siren.${wrong}`)}` : count + t("nav.board")} · Tocsin`;
  }

  async function poll() {
    try {
      const report = await api("GET", "/site/health", { stay: true });
      Object.assign(up, { session: true, database: report.database.ok, asterisk: report.asterisk.ok });
      health.show(report);
      if (up.database) await faults.refresh();
    } catch (error) {
      if (!(error instanceof ApiError)) console.error(error);
      else if (error.status === 401 || error.status === 403) up.session = false;
      // Any other failure is for the stream to judge.
    }
    setTimeout(poll, pollMs);
  }

  // A burst of events is drawn once.
  let pending = 0;
  function drawSoon() {
    pending ||= setTimeout(() => {
      pending = 0;
      draw();
    }, 50);
  }
  follow({
    onChange(latest) {
      picture = latest;
      drawSoon();
    },
    onLive(live) {
      up.stream = live;
      drawSoon();
    },
  });
  setInterval(draw, tickMs);
  draw();
  poll();
}
