import { byId, el } from "../lib/dom.js";
import { count, fill, price } from "../lib/format.js";
import { get, post } from "../lib/http.js";
import { CAP_KINDS } from "../live/words.js";
import { share, sum, table } from "./parts.js";
import { plot } from "./plot.js";

const POLL_MS = 500;
const PATIENCE_MS = 15_000;

/** What the caps being edited would do, shown as the worker finds it. */
export class Preview {
  #id = null;
  #box = byId("preview");

  constructor(room) {
    this.room = room;
    room.events.addEventListener("tab", () => room.spotlight && this.#spotlight(null));
  }

  clear() {
    this.#id = null;
    this.#box.hidden = true;
    this.#spotlight(null);
  }

  /** Resolves when the preview is complete, or has been overtaken by an edit. */
  async ask(caps, varied) {
    this.clear();
    const asking = (this.#id = Symbol());
    const url = `${this.room.controls}previews`;
    const { id } = await post(url, { cap: caps, varied: varied < 0 ? "" : varied });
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
    const figures = outcome ? [outcome.before, outcome.after, ...curve] : [];
    const parts = [
      el("h2", {}, gettext("Preview, on the bids so far")),
      outcome && this.#outcome(outcome),
      curve.length > 1 &&
        el("h3", {}, fill(gettext("Total value against the level of cap %(number)s"), { number: varied + 1 })),
      curve.length > 1 && plot(curve, CAP_KINDS[kind], (level) => (kind === "cell_share" ? `${level}%` : count(level))),
      figures.some(({ value, bound }) => bound > value) &&
        el(
          "p",
          { class: "soft small" },
          gettext("Figures marked ≈, and hollow points, were not proven in the time allowed: they are the best found."),
        ),
      !finished &&
        el("p", { class: "loading" }, slow ? gettext("Still waiting for a worker. See Health.") : gettext("Solving…")),
      finished && !outcome && el("p", { class: "note error" }, gettext("The preview failed. Try again.")),
    ];
    const news = this.#box.hidden || (outcome && !this.#box.querySelector("dl"));
    this.#box.replaceChildren(...parts.flat().filter(Boolean));
    this.#box.hidden = false;
    if (news) this.#box.scrollIntoView({ block: "nearest" });
  }

  #outcome({ before, after, lost, gained, rerouted }) {
    const proven = before.bound === before.value && after.bound === after.value;
    const change = after.value - before.value;
    const figure = (name, value) => el("div", {}, el("dt", {}, name), el("dd", {}, value));
    const cellsWon = (side) => sum(Object.values(side.companies).map(({ cells }) => cells));
    const rows = this.room.feed.account.companies.map(({ id, name }) => {
      const [was, now] = [before, after].map((side) => side.companies[id] ?? { missions: 0, cells: 0 });
      return [
        name,
        `${count(was.missions)} → ${count(now.missions)}`,
        `${share(was.cells, cellsWon(before))} → ${share(now.cells, cellsWon(after))}`,
      ];
    });
    const toggle = () => this.#spotlight(this.room.spotlight ? null : new Set(lost));
    return [
      el(
        "dl",
        { class: "figures" },
        figure(change > 0 ? gettext("Value gained") : gettext("Value lost"), price(Math.abs(change), proven)),
        figure(gettext("Of the present total"), share(Math.abs(change), before.value)),
        figure(gettext("New total"), price(after.value, after.bound === after.value)),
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
      table([gettext("Company"), gettext("Missions winning"), gettext("Share of cells won")], rows),
    ];
  }

  #spotlight(missions) {
    this.room.spotlight = missions;
    byId("show-lost")?.setAttribute("aria-pressed", Boolean(missions));
    this.room.drawRoutes();
  }
}
