// Keeps a site's current alarms in step with the server, and knows when it cannot.

import { api, apiURL } from "../lib/api.js";
import { alarmPath } from "./words.js";

/** @typedef {import("../lib/types.js").Alarm} Alarm */
/** @typedef {import("../lib/types.js").Entry} Entry */
/** @typedef {import("../lib/types.js").Story} Story */

const silenceMs = 5000; // the server pings every 2 s
const retryMs = 1000;
const endedKept = 8;

/** What one connection has learnt. Events and answers may arrive in any order. */
export class Picture {
  /** @type {Map<string, Story>} */
  #stories = new Map();

  /** How far the server's clock is ahead of this one. */
  skewMs = 0;

  /**
   * @param {Alarm} alarm
   * @param {Entry[]} entries
   */
  learn(alarm, entries) {
    const known = this.#stories.get(alarm.id);
    const bySeq = new Map([...(known?.journal ?? []), ...entries].map((entry) => [entry.seq, entry]));
    const journal = [...bySeq.values()].sort((a, b) => a.seq - b.seq);
    // An alarm that has ended stays so, whatever a slow answer says.
    this.#stories.set(alarm.id, { ...(known && known.state !== "ringing" ? known : alarm), journal });
  }

  /** Oldest first, so that a new alarm never moves a button from under the pointer. */
  ringing() {
    return [...this.#stories.values()].filter(({ state }) => state === "ringing").sort((a, b) => Date.parse(a.raised_at) - Date.parse(b.raised_at));
  }

  /** Returns the last few to end, and forgets the others. */
  ended() {
    /** @param {Alarm} alarm */
    const end = (alarm) => Date.parse(alarm.ended_at ?? alarm.raised_at);
    const ended = [...this.#stories.values()].filter(({ state }) => state !== "ringing").sort((a, b) => end(b) - end(a));
    for (const { id } of ended.splice(endedKept)) this.#stories.delete(id);
    return ended;
  }

  /** Learns what happened before the stream opened. */
  async catchUp() {
    const date = (await fetch("/static/icon.svg", { method: "HEAD", cache: "no-store" })).headers.get("Date");
    const skewMs = Date.parse(date ?? "") - Date.now();
    if (Math.abs(skewMs) > 3000) this.skewMs = skewMs; // less may be the header's rounding

    /** @param {import("../lib/api.js").Query} query */
    const read = async (query) => {
      const { items, next } = await api("GET", "/alarms", { query, stay: true });
      for (const alarm of items) this.learn(alarm, []);
      return next;
    };
    let cursor;
    do cursor = await read({ state: "ringing", limit: 100, cursor }); while (cursor);
    await read({ limit: endedKept + Math.min(this.ringing().length, 50) });
  }
}

/**
 * Follows the event stream for as long as the page is open. Each connection
 * starts from nothing, so that no gap in the events can leave a wrong picture.
 * @param {{onChange: (picture: Picture) => void, onLive: (live: boolean) => void}} listeners
 */
export function follow({ onChange, onLive }) {
  let doubt = 0;
  function trustForNow() {
    clearTimeout(doubt);
    doubt = setTimeout(onLive, silenceMs, false);
  }

  function connect() {
    const stream = new EventSource(apiURL("/events"));
    const picture = new Picture();
    let watchdog = setTimeout(reconnect, silenceMs);
    let closed = false, complete = false;

    function reconnect() {
      if (closed) return;
      closed = true;
      clearTimeout(watchdog);
      stream.close();
      setTimeout(connect, retryMs);
    }

    function heard() {
      if (closed) return;
      clearTimeout(watchdog);
      watchdog = setTimeout(reconnect, silenceMs);
      if (!complete) return;
      trustForNow();
      onLive(true);
      onChange(picture);
    }

    async function catchUp() {
      await picture.catchUp();
      complete = true;
      heard();
      // Which phones are ringing can wait, and is not worth a new connection.
      for (const { id } of picture.ringing()) {
        const story = await api("GET", alarmPath(id), { stay: true }).catch(() => null);
        if (!story || closed) return;
        // It may have ended, and been forgotten, while the answer was on its way.
        const current = picture.ringing().find((alarm) => alarm.id === id);
        if (current) picture.learn(current, story.journal);
        onChange(picture);
      }
    }

    stream.addEventListener("error", reconnect);
    stream.addEventListener("ping", () => catchUp().catch(reconnect), { once: true });
    stream.addEventListener("ping", heard);
    stream.addEventListener("alarm", ({ data }) => {
      const { alarm, entry } = JSON.parse(data);
      picture.learn(alarm, [entry]);
      heard();
    });
  }

  trustForNow();
  connect();
}
