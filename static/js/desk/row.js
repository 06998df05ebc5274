import { el, setText } from "../lib/dom.js";
import { yen } from "../lib/format.js";
import { get } from "../lib/http.js";
import { standingName } from "../live/words.js";
import { AfterSettlement } from "./booking.js";
import { routeNamer } from "./options.js";
import { addLaterDepartures, raiseByHand, raiseToWin } from "./remedies.js";

const REASONS = {
  outbid: gettext("Outbid: others value this airspace more."),
  own_flight: gettext("Displaced by one of your own flights."),
  cap: gettext("Held back by your cap."),
  pad: gettext("Your pad has no movement left at that time."),
  sold: gettext("A flight from another auction now holds part of this route."),
  zone: gettext("A no-fly zone now closes this route."),
};
const BOOKINGS = { booked: gettext("Booked"), priority: gettext("Priority") };

/** One mission in the list. Its elements last, so that a live update never takes the focus or a click away. */
export class MissionRow {
  #detailsOf = null;

  constructor(list, mission) {
    this.list = list;
    const act = (remedy) => (event) => remedy(list.desk, [this.mission], event.currentTarget);
    this.tick = el("input", { type: "checkbox", "aria-label": mission.name, onchange: () => this.#choose() });
    this.name = el(
      "button",
      { class: "plain name", onclick: () => list.focus(this.#isFocused ? null : this.mission) },
      mission.name,
    );
    this.badge = el("span");
    this.facts = el("p", { class: "soft small" });
    this.why = el("p", { class: "why small" });
    this.depends = el(
      "p",
      { class: "depends small" },
      gettext("Depends on the auction before: flights sold there may still take this airspace."),
    );
    this.remedies = el(
      "div",
      { class: "row small while-open" },
      el("button", { class: "small", onclick: act(raiseToWin) }, gettext("Raise to win")),
      el("button", { class: "small", onclick: act(addLaterDepartures) }, gettext("Add later departures")),
    );
    this.afterSettlement = new AfterSettlement(list.desk);
    this.bids = el("div");
    const raise = el("button", { class: "small while-open", onclick: act(raiseByHand) }, gettext("Raise the value"));
    this.details = el("div", { class: "stack small" }, el("div", {}, raise), this.bids);
    this.element = el(
      "li",
      { "data-mission": mission.id },
      this.tick,
      this.name,
      this.badge,
      this.facts,
      this.why,
      this.depends,
      this.remedies,
      this.afterSettlement.element,
      this.details,
    );
  }

  get #isFocused() {
    return this.list.focusedId === this.mission.id;
  }

  #choose() {
    this.list.chosen[this.tick.checked ? "add" : "delete"](this.mission.id);
    this.list.draw();
  }

  update(mission) {
    const { feed, clock } = this.list.desk;
    const standing = feed.standingOf(mission);
    if (mission !== this.mission) {
      const facts = [
        clock.span(mission.departure, mission.arrival),
        mission.value && yen(mission.value),
        this.list.hubName(mission),
      ];
      setText(this.facts, facts.filter(Boolean).join(" · "));
      setText(this.why, REASONS[mission.loss_reason] ?? "");
    }
    this.mission = mission;
    this.badge.className = `badge ${standing}`;
    setText(
      this.badge,
      (standing === "winning" && BOOKINGS[mission.booking]) || standingName(standing, feed.auction.state),
    );
    this.afterSettlement.update(mission);
    this.why.hidden = this.remedies.hidden = mission.standing !== "losing";
    this.depends.hidden = !mission.depends_on;
    this.tick.checked = this.list.chosen.has(mission.id);
    this.element.classList.toggle("focused", this.#isFocused);
    this.name.setAttribute("aria-expanded", this.#isFocused);
    this.details.hidden = !this.#isFocused;
    if (this.#isFocused && this.#detailsOf !== mission.stamp) this.#loadBids(mission);
  }

  async #loadBids(mission) {
    const { url, clock } = this.list.desk;
    this.#detailsOf = mission.stamp;
    if (!this.bids.firstChild) this.bids.append(el("p", { class: "soft" }, gettext("Loading…")));
    try {
      const { bids } = await get(`${url}desk/missions/${mission.id}`);
      if (this.#detailsOf !== mission.stamp) return;
      const state = (bid) =>
        bid.void_reason
          ? `${gettext("Voided")}: ${bid.void_reason}`
          : bid.id === mission.winning_bid && mission.standing === "winning"
            ? "✓"
            : "";
      const route = routeNamer(bids);
      const rows = bids.map((bid) =>
        el(
          "tr",
          {},
          el("td", {}, `${clock.span(bid.departure, bid.arrival)} · ${route(bid)}`),
          el("td", { class: "number" }, bid.value ? yen(bid.value) : "–"),
          el("td", {}, state(bid)),
        ),
      );
      const head = el(
        "tr",
        {},
        el("th", {}, gettext("Alternative")),
        el("th", { class: "number" }, gettext("Your bid")),
        el("th", {}, gettext("Winning")),
      );
      const receipts = [...new Set(bids.map((bid) => bid.receipt))].map((receipt) =>
        el("p", {}, el("code", {}, receipt)),
      );
      const help = el(
        "p",
        { class: "help" },
        gettext("Keep this code. With it you can later check that your bid is in the auction's record, unaltered."),
      );
      this.bids.replaceChildren(
        el("table", { class: "tight" }, el("thead", {}, head), el("tbody", {}, rows)),
        el("details", { class: "more" }, el("summary", {}, gettext("Receipt")), receipts, help),
      );
    } catch (refusal) {
      this.#detailsOf = null;
      this.bids.replaceChildren(el("p", { class: "note error" }, refusal.message));
    }
  }
}
