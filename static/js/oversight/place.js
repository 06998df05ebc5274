import { byId, el, setText } from "../lib/dom.js";
import { fill, yen } from "../lib/format.js";
import { COLOURS, latLng } from "../map/city.js";

/** The chosen place, clicked or typed, and who holds each cell over it. Fires "moved". */
export class Place extends EventTarget {
  /** As the server reads it; empty until a place has been found. */
  text = "";
  #found = null;
  #asked = 0;
  #radius = 0;

  constructor({ map, setting, clock, companies, playback, ask }) {
    super();
    Object.assign(this, { map, setting, clock, companies, playback, ask, marks: L.layerGroup().addTo(map) });
    byId("place-form").addEventListener("submit", (event) => {
      event.preventDefault();
      this.#lookUp(byId("place").value);
    });
    playback.addEventListener("slot", () => this.#drawHolders());
  }

  choose(latlng) {
    byId("place").value = `${latlng.lat.toFixed(6)}, ${latlng.wrap().lng.toFixed(6)}`;
    this.#lookUp(byId("place").value);
  }

  /** After a new result. A failure leaves the last answer, as the page's head says that the server is away. */
  async refresh() {
    const text = this.text;
    const found = text && (await this.ask("cell", { place: text }).catch(() => null));
    if (!found || text !== this.text) return;
    this.#found = found;
    this.#drawHolders();
  }

  showRadius(metres) {
    this.#radius = metres;
    this.#drawMarks();
  }

  async #lookUp(text) {
    const asked = ++this.#asked;
    const answer = await this.ask("cell", { place: text }).then(
      (found) => ({ found }),
      (refusal) => ({ refusal }),
    );
    if (asked !== this.#asked) return;
    setText(byId("place-problem"), answer.refusal?.message ?? "");
    byId("place").setAttribute("aria-invalid", Boolean(answer.refusal));
    [this.text, this.#found] = answer.found ? [text, answer.found] : ["", null];
    if (this.#found?.outline) this.map.panInside(latLng(this.#found.position), { padding: [40, 40] });
    this.#drawMarks();
    this.#drawHolders();
    this.dispatchEvent(new Event("moved"));
  }

  #drawMarks() {
    this.marks.clearLayers();
    if (!this.#found) return;
    const style = { renderer: this.map.drawing, color: COLOURS.ink, fill: false, interactive: false, keepOnTop: true };
    if (this.#found.outline)
      L.polygon(this.#found.outline.coordinates[0].map(latLng), { ...style, weight: 3 }).addTo(this.marks);
    if (this.#radius)
      L.circle(latLng(this.#found.position), { ...style, weight: 2, radius: this.#radius }).addTo(this.marks);
  }

  #drawHolders() {
    byId("holders").replaceChildren(...this.#holders());
  }

  #holders() {
    if (!this.#found) return [];
    if (!this.#found.outline)
      return [el("p", { class: "empty" }, gettext("That place is outside the auction's region."))];
    const { slot } = this.playback;
    const runs = runsOf(this.#found.cells);
    const isNow = (run) => run.slot <= slot && slot <= run.last;
    const time = this.clock.span(...this.playback.span());
    const sentence = fill(gettext("Nobody holds this square at %(time)s."), { time });
    const free = runs.some(isNow) ? [] : [el("p", { class: "note" }, sentence)];
    const headings = [gettext("Time"), gettext("Height"), gettext("Holder")].map((name) =>
      el("th", { scope: "col" }, name),
    );
    const rows = runs.map((run) => this.#row(run, isNow(run)));
    const table = el(
      "table",
      { class: "compact small" },
      el("thead", {}, el("tr", {}, headings)),
      el("tbody", {}, rows),
    );
    return [...free, ...(runs.length ? [table] : []), el("p", { class: "help" }, this.#otherTimes())];
  }

  #otherTimes() {
    const { cells } = this.#found;
    if (!cells.length) return gettext("It is free throughout the auction.");
    if (cells.length < this.setting.slots * this.setting.layers)
      return gettext("At this auction's other times and heights it is free.");
    return cells.every(({ use }) => use === "zone")
      ? gettext("It is closed to flights throughout the auction, at every height.")
      : gettext("It is never free during the auction.");
  }

  #row(run, isNow) {
    const time = this.clock.span(this.playback.span(run.slot)[0], this.playback.span(run.last)[1]);
    const height = `${run.layer * this.setting.layer_m}–${(run.layer + 1) * this.setting.layer_m} m`;
    const cells = [
      el("td", { class: "moment" }, time),
      el("td", { class: "moment" }, height),
      el("td", {}, this.#holder(run)),
    ];
    return el("tr", { "aria-current": isNow && "time" }, cells);
  }

  #holder({ use, company, name, value }) {
    if (use === "zone") return fill(gettext("No-fly zone: %(name)s"), { name });
    if (use === "sold") return gettext("Sold in an earlier auction");
    const detail = use === "pad" ? gettext("Reserved pad") : `${name} · ${yen(value)}`;
    return [this.companies.label(company), el("p", { class: "soft" }, detail)];
  }
}

/** Cells of one layer that follow each other with the same holder, as one entry from `slot` to `last`. */
function runsOf(cells) {
  const runs = [];
  const newest = new Map();
  for (const cell of cells) {
    const run = newest.get(cell.layer);
    const goesOn = run?.last === cell.slot - 1 && ["use", "mission", "name"].every((key) => run[key] === cell[key]);
    if (goesOn) run.last = cell.slot;
    else newest.set(cell.layer, runs[runs.push({ ...cell, last: cell.slot }) - 1]);
  }
  return runs;
}
