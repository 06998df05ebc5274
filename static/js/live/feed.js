import { get } from "../lib/http.js";

const PING_MS = 4000;
const SILENCE_MS = 11_000;
const CHECK_MS = 10_000;
const GAP_PATIENCE_MS = 150;

/**
 * The viewer's live copy of an auction. Pushes may be lost, late or repeated, so everything carries a stamp:
 * older news is dropped, and a gap, a reconnection or a slow timer fetches what was missed.
 *
 * Events: "change" (detail: the missions that changed), "heatmap" (detail: {slot, revision}), "connection".
 */
export class Feed extends EventTarget {
  missions = new Map();
  auction = null;
  account = null;
  announcements = [];
  connected = null; // until the first try ends
  signedOut = false;

  #url;
  #cursor = 0;
  #stamps = { auction: -1, account: -1, announcements: -1 };
  #clockOffset = 0;
  #fetching = null;
  #failures = 0;

  constructor(auctionUrl) {
    super();
    this.#url = auctionUrl;
  }

  start() {
    this.#connect();
    this.catchUp();
    setInterval(() => this.catchUp(), CHECK_MS);
    document.addEventListener("visibilitychange", () => document.hidden || this.catchUp());
  }

  on(type, listener) {
    this.addEventListener(type, (event) => listener(event.detail));
  }

  /** The server's time, as the browser's clock may be wrong. */
  get now() {
    return Date.now() + this.#clockOffset;
  }

  get resultRevision() {
    return this.auction?.result?.revision ?? 0;
  }

  get takingBids() {
    return this.auction?.state === "open" && this.now < new Date(this.auction.closes_at);
  }

  /** A mission changed after the newest result does not know yet where it stands. */
  standingOf(mission) {
    const live = mission.standing === "winning" || mission.standing === "losing";
    return live && mission.revision > this.resultRevision ? "pending" : mission.standing;
  }

  /** Resolves once a fetch that began after this call has been applied. */
  async catchUp() {
    await this.#fetching;
    this.#fetching ??= this.#fetch().finally(() => (this.#fetching = null));
    return this.#fetching;
  }

  async #fetch() {
    try {
      const since = this.#cursor;
      const update = await get(`${this.#url}feed`, { since });
      if (update.stamp < since) location.reload(); // the service was restored from a backup
      this.#clockOffset = new Date(update.auction.now) - Date.now();
      this.signedOut = false;
      this.#apply(update);
    } catch (refusal) {
      if (!refusal.code) throw refusal;
      this.signedOut = refusal.code === "signed_out";
      this.#emit("connection");
    }
  }

  #connect() {
    const socket = new WebSocket(new URL(`/ws${this.#url}`, location.href.replace(/^http/, "ws")));
    let heard = Date.now();
    const drop = () => {
      clearInterval(pinger);
      socket.onclose = socket.onmessage = socket.onopen = null;
      socket.close();
      this.connected = false;
      this.#emit("connection");
      setTimeout(() => this.#connect(), Math.min(500 * 2 ** this.#failures++, 5000) * (0.5 + Math.random()));
    };
    // A dead network closes nothing, so silence has to count as a drop. Hidden tabs run timers too late to judge.
    const pinger = setInterval(() => {
      if (Date.now() - heard > SILENCE_MS && !document.hidden) drop();
      else if (socket.readyState === WebSocket.OPEN) socket.send("ping");
    }, PING_MS);
    socket.onclose = drop;
    socket.onopen = async () => {
      this.#failures = 0;
      await this.catchUp();
      this.connected = socket.readyState === WebSocket.OPEN;
      this.#emit("connection");
    };
    socket.onmessage = (event) => {
      heard = Date.now();
      const message = JSON.parse(event.data);
      if (message.type === "heatmap") this.#emit("heatmap", message);
      else if (message.type !== "pong") this.#apply(message);
    };
  }

  #apply(message) {
    if (message.type === "update" && message.since > this.#cursor) {
      setTimeout(() => this.#cursor < message.stamp && this.catchUp(), GAP_PATIENCE_MS);
      return;
    }
    if (message.type === "update") this.#cursor = Math.max(this.#cursor, message.stamp);
    else if (!this.auction) return;
    // A status can be ahead of the missions held here, so it may only say that there are newer bids.
    if (message.type === "status" && message.auction.revision > this.auction.revision) {
      Object.assign(this.auction, { revision: message.auction.revision, closes_at: message.auction.closes_at });
    }
    for (const part of message.type === "status" ? [] : Object.keys(this.#stamps)) {
      if (message[part] && message.stamp >= this.#stamps[part])
        [this[part], this.#stamps[part]] = [message[part], message.stamp];
    }
    const changed = (message.missions ?? []).filter((row) => row.stamp >= (this.missions.get(row.id)?.stamp ?? 0));
    for (const row of changed) this.missions.set(row.id, row);
    this.#emit("change", changed);
  }

  #emit(type, detail) {
    this.dispatchEvent(new CustomEvent(type, { detail }));
  }
}
