import { ask } from "../lib/dialog.js";
import { byId, el, toast, whileBusy } from "../lib/dom.js";
import { fill, yen } from "../lib/format.js";
import { post } from "../lib/http.js";

const FEE = Number(byId("book-flight").dataset.fee);
const LAST_DEPARTURE = Date.parse(byId("book-flight").dataset.until);

export const takesBookings = (feed) => feed.auction?.state === "settled" && feed.now < LAST_DEPARTURE;

/** Say when a flight that was just booked or moved leaves, and go to its row. */
export async function showHeld({ clock, feed, list }, held) {
  const sentence = gettext("“%(name)s” is yours to fly, leaving at %(time)s.");
  toast(fill(sentence, { name: held.name, time: `${clock.exact(held.departure)} ${clock.zone(held.departure)}` }));
  await feed.catchUp();
  if (feed.missions.has(held.id)) list.reveal(feed.missions.get(held.id));
}

/** What can still be done with a mission after settlement. Its elements last, as its row's do. */
export class AfterSettlement {
  constructor(desk) {
    this.desk = desk;
    const button = (label, act, kind = "") => el("button", { class: `small ${kind}`, onclick: act }, label);
    this.note = el("span");
    this.book = button(
      FEE ? fill(gettext("Book it for %(fee)s"), { fee: yen(FEE) }) : gettext("Book it"),
      () => whileBusy(this.book, () => this.#book()),
      "primary",
    );
    this.move = button(gettext("Move"), () => this.#move());
    this.handBack = button(gettext("Hand back"), () => this.#handBack());
    this.element = el("div", { class: "row small" }, this.note, this.book, this.move, this.handBack);
  }

  update(mission) {
    const { feed, clock } = this.desk;
    this.mission = mission;
    const ahead = (moment) => takesBookings(feed) && feed.now < Date.parse(moment);
    this.move.hidden = this.handBack.hidden = !(mission.standing === "winning" && ahead(mission.departure));
    this.book.hidden = !ahead(mission.free_departure);
    const free = !this.book.hidden && fill(gettext("Free at %(time)s"), { time: clock.exact(mission.free_departure) });
    this.note.textContent = free || (mission.booked_as ? gettext("Booked again as a new flight.") : "");
    this.note.hidden = !this.note.textContent;
    this.element.hidden = this.note.hidden && this.move.hidden;
  }

  #post(action, fields) {
    return post(`${this.desk.url}desk/missions/${this.mission.id}/${action}`, fields);
  }

  async #book() {
    try {
      await showHeld(this.desk, await this.#post("book"));
    } catch (refusal) {
      toast(refusal.message, "error");
    }
  }

  async #move() {
    let moved;
    const body = byId("move-fields").content.cloneNode(true);
    await ask({
      title: fill(gettext("Move “%(name)s”"), this.mission),
      body,
      confirm: gettext("Move the flight"),
      onConfirm: async (form) => {
        moved = await this.#post("move", Object.fromEntries(new FormData(form)));
      },
    });
    if (moved) await showHeld(this.desk, moved);
  }

  async #handBack() {
    const handedBack = await ask({
      title: fill(gettext("Hand back “%(name)s”?"), this.mission),
      body: el(
        "p",
        {},
        gettext("You may no longer fly it, and others can book its airspace at once. You still pay for it."),
      ),
      confirm: gettext("Hand back"),
      danger: true,
      onConfirm: () => this.#post("hand-back"),
    });
    if (!handedBack) return;
    await this.desk.feed.catchUp();
    this.desk.list.reveal(this.mission);
  }
}
