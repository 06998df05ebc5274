import { byId, setText, throttled } from "../lib/dom.js";
import { count, fill, yen } from "../lib/format.js";
import { standingName } from "../live/words.js";
import { latLng } from "../map/city.js";
import { Routes } from "../map/routes.js";
import { addLaterDepartures, raiseToWin } from "./remedies.js";
import { MissionRow } from "./row.js";

const PAGE = 50;
const MAX_CHOSEN = Number(byId("choose-all").dataset.most);
const names = new Intl.Collator(document.documentElement.lang, { numeric: true });
const byDeparture = (a, b) => (a.departure < b.departure ? -1 : Number(a.departure > b.departure));
const ORDERS = {
  newest: (a, b) => b.id - a.id,
  departure: byDeparture,
  value: (a, b) => b.value - a.value,
  standing: (a, b) => (b.standing === "losing") - (a.standing === "losing") || b.value - a.value,
  name: (a, b) => names.compare(a.name, b.name),
};
const folded = (text) => text.normalize("NFKC").toLowerCase();

/** The missions tab and the routes on the map. Only a page of rows is in the document, and rows are reused. */
export class MissionList {
  chosen = new Set();
  focusedId = null;
  #rows = new Map();
  #matching = [];
  #length = PAGE;

  constructor(desk) {
    this.desk = desk;
    const { feed, heatmap, map } = desk;
    this.routes = new Routes(map, {
      describe: (mission) =>
        `${mission.name} · ${standingName(feed.standingOf(mission), feed.auction.state)} · ${yen(mission.value)}`,
      onChoose: (mission, event) => {
        if (desk.tab === "new") return; // there, a click is a destination
        L.DomEvent.stopPropagation(event);
        this.reveal(mission);
      },
    });
    const draw = throttled(120, () => this.draw());
    feed.on("change", draw);
    heatmap.addEventListener("slot", draw);
    desk.events.addEventListener("tab", draw);
    for (const id of ["mission-search", "mission-filter", "mission-sort"]) {
      byId(id).addEventListener("input", () => draw((this.#length = PAGE)));
    }
    byId("more-missions").addEventListener("click", () => this.draw((this.#length += PAGE)));
    byId("choose-all").addEventListener("change", (event) => {
      this.chosen = new Set(
        event.target.checked ? this.#matching.slice(0, MAX_CHOSEN).map((mission) => mission.id) : [],
      );
      this.draw();
    });
    for (const [id, remedy] of [
      ["bulk-raise", raiseToWin],
      ["bulk-later", addLaterDepartures],
    ]) {
      byId(id).addEventListener("click", async (event) => {
        const missions = this.#matching.filter((mission) => this.chosen.has(mission.id));
        if (await remedy(desk, missions, event.currentTarget)) this.draw(this.chosen.clear());
      });
    }
  }

  hubName(mission) {
    return this.desk.setting.hubs.find((hub) => hub.id === mission.hub)?.name ?? "";
  }

  /** Open a mission's row, and bring the map to its place and time; null closes it. */
  focus(mission) {
    const { map, heatmap } = this.desk;
    this.focusedId = mission?.id ?? null;
    if (mission) {
      heatmap.showTime(mission.departure);
      const bounds = L.latLngBounds(mission.track.map(latLng));
      if (!map.getBounds().contains(bounds)) map.fitBounds(bounds, { maxZoom: map.getZoom(), padding: [30, 30] });
    }
    this.draw();
  }

  /** Go to a mission from elsewhere, whatever the list is showing. */
  reveal(mission) {
    this.desk.showTab("missions");
    if (!this.#matches()(mission)) byId("mission-search").value = byId("mission-filter").value = "";
    this.focus(mission);
    const row = this.#rows.get(mission.id);
    row.element.scrollIntoView({ block: "nearest" });
    row.name.focus({ preventScroll: true });
  }

  #matches() {
    const [words, filter] = [
      folded(byId("mission-search").value).split(/\s+/).filter(Boolean),
      byId("mission-filter").value,
    ];
    const shown = (mission) =>
      filter === "slot"
        ? this.desk.heatmap.isFlying(mission)
        : !filter || [mission.standing, mission.loss_reason].includes(filter);
    return (mission) =>
      shown(mission) && words.every((word) => folded(`${mission.name} ${this.hubName(mission)}`).includes(word));
  }

  draw() {
    const { feed, heatmap, tab } = this.desk;
    if (!feed.auction) return;
    const order = ORDERS[byId("mission-sort").value];
    this.#matching = [...feed.missions.values()].filter(this.#matches()).sort((a, b) => order(a, b) || a.id - b.id);
    this.#drawRows();
    this.#drawTools();
    this.routes.show(
      this.#matching
        .map((mission) => ({
          mission,
          standing: feed.standingOf(mission),
          focused: mission.id === this.focusedId && tab !== "new",
        }))
        .map((entry) => ({ ...entry, faint: tab === "new" || !heatmap.isFlying(entry.mission) })),
    );
  }

  #drawRows() {
    // A focused mission far down the list is shown at its end, to save drawing every row before it.
    const shown = this.#matching.filter((mission, index) => index < this.#length || mission.id === this.focusedId);
    const list = byId("mission-list");
    const wanted = new Set(shown.map((mission) => mission.id));
    for (const [id, row] of this.#rows) {
      if (!wanted.has(id)) this.#rows.delete(id) && row.element.remove();
    }
    const active = document.activeElement;
    shown.forEach((mission, index) => {
      if (!this.#rows.has(mission.id)) this.#rows.set(mission.id, new MissionRow(this, mission));
      const row = this.#rows.get(mission.id);
      row.update(mission);
      if (list.children[index] !== row.element) list.insertBefore(row.element, list.children[index] ?? null);
    });
    if (active !== document.activeElement && active.isConnected) active.focus({ preventScroll: true });
  }

  #drawTools() {
    const [all, matching] = [this.desk.feed.missions.size, this.#matching.length];
    const chosen = this.#matching.filter((mission) => this.chosen.has(mission.id)).length;
    byId("missions-loading").hidden = true;
    byId("missions-none").hidden = all > 0;
    byId("missions-tools").hidden = all === 0;
    byId("missions-unmatched").hidden = all === 0 || matching > 0;
    byId("more-missions").hidden = matching <= this.#length;
    byId("bulk").hidden = chosen === 0;
    byId("choose-all").checked = chosen > 0 && chosen >= Math.min(matching, MAX_CHOSEN);
    setText(
      byId("choose-all-label"),
      matching > MAX_CHOSEN
        ? fill(gettext("Select the first %(most)s"), { most: count(MAX_CHOSEN) })
        : gettext("Select all"),
    );
    setText(
      byId("mission-count"),
      fill(gettext("%(matching)s of %(all)s missions"), { matching: count(matching), all: count(all) }),
    );
    setText(byId("bulk-count"), fill(gettext("%(count)s selected"), { count: count(chosen) }));
  }
}
