import { byId, el, setText } from "../lib/dom.js";
import { count, fill, yen } from "../lib/format.js";
import { standingName } from "../live/words.js";

const ROWS_PER_PAGE = 50;

/** The table of flights, a page at a time. */
export class FlightList {
  #missions = [];
  #page = 0;
  #drawn = "";

  constructor({ companies, clock, onChoose }) {
    Object.assign(this, { companies, clock, onChoose, focused: null, state: null });
    byId("earlier").addEventListener("click", () => this.turnTo(this.#page - 1));
    byId("later").addEventListener("click", () => this.turnTo(this.#page + 1));
  }

  show(missions) {
    this.#missions = missions;
    this.turnTo(this.#page);
  }

  turnTo(page) {
    const total = this.#missions.length;
    this.#page = Math.max(0, Math.min(page, Math.ceil(total / ROWS_PER_PAGE) - 1));
    const first = this.#page * ROWS_PER_PAGE;
    const shown = this.#missions.slice(first, first + ROWS_PER_PAGE);
    byId("flights-none").hidden = total > 0;
    byId("flight-list").hidden = byId("flight-pages").hidden = total === 0;
    byId("earlier").disabled = first === 0;
    byId("later").disabled = first + ROWS_PER_PAGE >= total;
    const blanks = { first: count(first + 1), last: count(first + shown.length), total: count(total) };
    setText(byId("flight-count"), fill(gettext("%(first)s–%(last)s of %(total)s"), blanks));

    const drawn = [this.focused, this.state, ...shown.map(({ id, stamp }) => `${id}:${stamp}`)].join();
    if (drawn === this.#drawn) return;
    this.#drawn = drawn;
    const hadFocus = document.activeElement.id;
    byId("flight-list").tBodies[0].replaceChildren(...shown.map((mission) => this.#row(mission)));
    if (hadFocus.startsWith("flight-of-")) byId(hadFocus)?.focus({ preventScroll: true });
  }

  #row(mission) {
    const { id, name, company, standing, departure, arrival } = mission;
    const choose = el("button", { id: `flight-of-${id}`, class: "plain", onclick: () => this.onChoose(mission) }, name);
    const badge =
      standing !== "winning" && el("span", { class: `badge ${standing}` }, standingName(standing, this.state));
    return el(
      "tr",
      { "aria-current": id === this.focused && "true" },
      el("th", { scope: "row" }, choose, el("p", { class: "soft small" }, this.companies.label(company), " ", badge)),
      el("td", { class: "moment small" }, this.clock.span(departure, arrival)),
      el("td", { class: "number" }, yen(mission.winning_value ?? mission.value)),
    );
  }
}
