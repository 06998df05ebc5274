import { ask } from "../lib/dialog.js";
import { byId, el, throttled, toast, whileBusy } from "../lib/dom.js";
import { count, fill, yen } from "../lib/format.js";
import { get, post } from "../lib/http.js";
import { suggestPlaces } from "../lib/places.js";
import { BidKey, bindingNote, typoCheck } from "./binding.js";
import { showHeld, takesBookings } from "./booking.js";
import { Drafts } from "./drafts.js";
import { Options } from "./options.js";
import { Sketch } from "./sketch.js";

// Changing one of these leaves the planned flights and their quotes as they are.
const NOT_GEOMETRY = ["value", "delay_cost", "name"];

/** The form for a new mission, from a click on the map to a binding bid or, after settlement, a booking. */
export class Composer {
  #key = new BidKey();
  #edits = 0;

  constructor(desk) {
    this.desk = desk;
    this.form = byId("mission-form");
    this.fields = this.form.elements;
    this.sketch = new Sketch(desk, this.fields, () => this.#outdate());
    this.options = new Options(desk, (track) => this.sketch.edit(track));
    this.drafts = new Drafts(desk, this.form, () => this.#outdate(this.sketch.draw()));

    const onPress = (button, work) => (event) => {
      event.preventDefault();
      whileBusy(byId(button), () => this.#showingRefusals(work));
    };
    const [plan, book] = [onPress("see-prices", () => this.#plan()), onPress("book-flight", () => this.#book())];
    this.form.addEventListener("submit", (event) => (takesBookings(desk.feed) ? book : plan)(event));
    byId("find-cheaper").addEventListener(
      "click",
      onPress("find-cheaper", () => this.#findCheaper()),
    );
    byId("place-bid").addEventListener(
      "click",
      onPress("place-bid", () => this.#confirm()),
    );
    byId("save-draft").addEventListener(
      "click",
      onPress("save-draft", async () => this.#reset(await this.drafts.save())),
    );
    this.form.addEventListener("input", ({ target }) =>
      NOT_GEOMETRY.includes(target.name) ? this.#revalue() : this.#outdate(),
    );
    suggestPlaces(this.fields.destination);
  }

  /** Go on with what was typed on the day's page, or at another auction's desk. */
  carryOn(typed) {
    for (const [name, text] of typed) {
      const field = this.fields.namedItem(name);
      if (field?.type === "checkbox") field.checked = true;
      else if (field) field.value = text;
    }
    this.fields.hub.selectedIndex = Math.max(0, this.fields.hub.selectedIndex); // it may not be in this auction
    this.desk.showTab("new");
    this.sketch.draw();
    // Not a booking's button or fields: a second Enter would bind.
    if (!this.fields.destination.value) this.fields.destination.focus();
    else (takesBookings(this.desk.feed) ? byId("tab-new") : this.fields.value).focus();
  }

  mapClicked(latlng) {
    if (!this.sketch.click(latlng)) return;
    // On a phone the form is below the map, and a keyboard that springs up would hide both.
    if (matchMedia("(width <= 760px)").matches) this.form.scrollIntoView({ behavior: "smooth", block: "center" });
    else this.fields[takesBookings(this.desk.feed) ? "departure" : "value"].focus();
  }

  #post(action, { flights = [], ...extra } = {}) {
    return post(`${this.desk.url}desk/${action}`, {
      ...Object.fromEntries(new FormData(this.form)),
      flights: flights.map(({ token }) => token),
      ...extra,
    });
  }

  #outdate() {
    this.#edits++;
    this.options.clear();
  }

  #revalue = throttled(300, async () => {
    const flights = this.options.all;
    const reviewed = flights.length && (await this.#post("review", { flights }).catch(() => null)); // half typed
    if (reviewed) this.options.revalue(flights, reviewed.values);
  });

  /** A departure that another auction serves is taken to that one's desk. */
  async #orElsewhere(refusal) {
    if (refusal.code !== "outside_window") throw refusal;
    location.assign((await get("/day/order", new FormData(this.form))).url);
  }

  async #plan() {
    const edits = this.#edits;
    const plan = await this.#post("plan");
    if (edits !== this.#edits) return;
    this.sketch.showPlanned(plan);
    this.options.show(plan);
    this.desk.feed.catchUp();
  }

  async #findCheaper() {
    const edits = this.#edits;
    const plan = await this.#post("cheaper");
    if (edits === this.#edits) this.options.addCheaper(plan);
    this.desk.feed.catchUp();
  }

  async #confirm() {
    const flights = this.options.ticked;
    if (!flights.length) return toast(gettext("Tick at least one flight."), "error");
    const { name, values, warning } = await this.#post("review", { flights });
    const { clock, feed, list } = this.desk;
    const departures = flights.map((flight) => Date.parse(flight.departure));
    const [first, last] = [Math.min(...departures), Math.max(...departures)];
    const facts = [
      [gettext("Your bid"), yen(Math.max(...values))],
      [gettext("Leaving"), first === last ? clock.labelled(first) : clock.span(first, last)],
      [gettext("Alternatives"), count(flights.length)],
    ];
    let missionId;
    const placed = await ask({
      title: fill(gettext("Bid on “%(name)s”?"), { name }),
      body: [
        el(
          "dl",
          { class: "figures" },
          facts.map(([term, fact]) => el("div", {}, el("dt", {}, term), el("dd", {}, fact))),
        ),
        bindingNote(),
        warning && typoCheck(warning),
      ],
      confirm: gettext("Place binding bid"),
      onConfirm: async () => {
        missionId = (await this.#key.use((key) => this.#post("bid", { flights, key }))).mission;
        this.#reset();
        toast(gettext("Your bid is placed."));
        await feed.catchUp();
      },
    });
    if (placed && feed.missions.has(missionId)) list.reveal(feed.missions.get(missionId));
    return this.drafts.load();
  }

  async #book() {
    // Sent again unchanged, it books once. Edited, it is another flight.
    const held = await this.#post("book", { key: `${this.#key.value}-${this.#edits}` });
    this.#reset();
    await showHeld(this.desk, held);
  }

  /** Hub, times and aircraft settings stay, as the next mission is usually much like this one. */
  #reset() {
    for (const name of ["destination", "value", "name", "via", "draft"]) this.fields[name].value = "";
    if (this.fields.priority) [this.fields.priority.checked, this.fields.reason.value] = [false, ""];
    this.#key.renew();
    this.sketch.reset();
    this.#outdate();
  }

  async #showingRefusals(work) {
    const general = this.form.querySelector("[data-problem]");
    general.textContent = "";
    this.form.querySelector("#field-problem")?.remove();
    for (const field of this.fields)
      ["aria-invalid", "aria-errormessage"].forEach((name) => field.removeAttribute(name));
    try {
      await work().catch((refusal) => this.#orElsewhere(refusal));
    } catch (refusal) {
      if (!refusal.code) throw refusal;
      const field = this.fields[refusal.field];
      if (!field) {
        general.textContent = refusal.message;
        general.scrollIntoView({ block: "nearest" });
        return;
      }
      if (field.closest("details")) field.closest("details").open = true;
      field.setAttribute("aria-invalid", "true");
      field.setAttribute("aria-errormessage", "field-problem");
      field.after(el("p", { id: "field-problem", class: "problem small", role: "alert" }, refusal.message));
      field.focus();
    }
  }
}
