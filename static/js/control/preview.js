import { byId, el } from "../lib/dom.js";
import { count, fill, price, yen } from "../lib/format.js";
import { get, post } from "../lib/http.js";
import { CAP_KINDS } from "../live/words.js";
import { table } from "./parts.js";
import { plot } from "./plot.js";

const POLL_MS = 500;
const PATIENCE_MS = 45_000;
const GOOD_NEWS = ["share_granted", "share_met", "no_change"];

/** What the caps being edited would do, shown as the worker finds it. */
export class Preview {
  #id = null;
  #box = byId("preview");

  constructor(room, useLimit) {
    Object.assign(this, { room, useLimit });
    room.events.addEventListener("tab", () => room.spotlight && this.#spotlight(null));
  }

  clear() {
    this.#id = null;
    this.#box.hidden = true;
    this.#spotlight(null);
  }

  /** Resolves when the preview is complete, or has been overtaken by an edit. */
  async ask(caps, varied, maxShare = "") {
    this.clear();
    const asking = (this.#id = Symbol());
    const url = `${this.room.controls}previews`;
    const { id } = await post(url, { cap: caps, varied: varied < 0 ? "" : varied, max_share: maxShare });
    const started = Date.now();
    let drawn = "";
    while (this.#id === asking) {
      const found = await get(`${url}/${id}`);
      if (this.#id !== asking) return;
      const slow = !found.outcome && Date.now() - started > PATIENCE_MS;
      if (drawn !== (drawn = JSON.stringify([found, slow]))) this.#draw(found, varied, slow);
      if (found.finished) return;
      await new Promise((resolve) => setTimeout(resolve, POLL_MS));
    }
  }

  #draw({ finished, outcome, kind, curve }, varied, slow) {
    const parts = [
      el("h2", {}, gettext("Preview, on the bids so far")),
      outcome && this.#outcome(outcome),
      curve.length > 1 &&
        el("h3", {}, fill(gettext("Total value against the level of cap %(number)s"), { number: varied + 1 })),
      curve.length > 1 && plot(curve, CAP_KINDS[kind], (level) => (kind === "cell_share" ? `${level}%` : count(level))),
      curve.some(({ value, bound }) => bound > value) &&
        el(
          "p",
          { class: "soft small" },
          gettext("Figures marked ≈, and hollow points, were not proven in the time allowed: they are the best found."),
        ),
      !finished &&
        el("p", { class: "loading" }, slow ? gettext("Still waiting for a worker. See Health.") : gettext("Solving…")),
      finished && !outcome && el("p", { class: "note error" }, gettext("The preview failed. Try again.")),
    ];
    const news = this.#box.hidden || (outcome && !this.#box.querySelector("table"));
    this.#box.replaceChildren(...parts.flat().filter(Boolean));
    this.#box.hidden = false;
    if (news) this.#box.scrollIntoView({ block: "start" });
  }

  #outcome({ before, after, noise, findings, limit, lost, gained, rerouted }) {
    const change = (show, was = before, now = after) => [show(was, before.proven), show(now, after.proven)];
    const money = (name) => (side, proven) => price(side[name], proven);
    const percent = (name) => (side) => `${side[name].toFixed(1)}%`;
    const flights = (side) => count(side.flights);
    const names = new Map(this.room.feed.account.companies.map(({ id, name }) => [id, name]));
    const headings = (name) => [name, gettext("Now"), gettext("Would be")];
    const companies = before.companies.map((was, index) =>
      table(
        headings(names.get(was.id)),
        [
          [gettext("Flights"), flights],
          [gettext("Share of flights"), percent("share_percent")],
          [gettext("Win rate"), percent("win_rate_percent")],
          [gettext("Bill"), money("bill")],
        ].map(([name, show]) => [name, ...change(show, was, after.companies[index])]),
      ),
    );
    const toggle = () => this.#spotlight(this.room.spotlight ? null : new Set(lost));
    return [
      ...findings.map(({ code, message }) =>
        el("p", { class: GOOD_NEWS.includes(code) ? "note" : "note warning" }, message),
      ),
      limit &&
        !byId("apply-caps").hidden &&
        el("button", { onclick: () => this.useLimit(limit) }, gettext("Use this cap")),
      table(headings(gettext("All companies")), [
        [gettext("Flights"), ...change(flights)],
        [gettext("Revenue"), ...change(money("revenue"))],
        [gettext("Worth to the winners"), ...change(money("value"))],
      ]),
      ...companies,
      noise.yen > 0 &&
        el(
          "p",
          { class: "soft small" },
          fill(
            gettext(
              "Both columns are estimates, from searches of equal effort. A difference of up to %(yen)s or %(flights)s flights may be chance, and not the caps' doing.",
            ),
            { yen: yen(noise.yen), flights: count(noise.flights) },
          ),
        ),
      table(null, [
        [gettext("Missions that would stop winning"), count(lost.length)],
        [gettext("Missions that would start winning"), count(gained.length)],
        [gettext("Missions moved to another route or time"), count(rerouted.length)],
      ]),
      lost.length > 0 &&
        el(
          "button",
          { id: "show-lost", class: "small", "aria-pressed": String(Boolean(this.room.spotlight)), onclick: toggle },
          gettext("Map those that would stop winning"),
        ),
    ];
  }

  #spotlight(missions) {
    this.room.spotlight = missions;
    byId("show-lost")?.setAttribute("aria-pressed", Boolean(missions));
    this.room.drawRoutes();
  }
}
