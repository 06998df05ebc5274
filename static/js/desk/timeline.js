import { byId, el, throttled } from "../lib/dom.js";

const ROW_PX = 13;
const TICKS = 4;

/** The winning flights of each hub along the auction's window. */
export function showTimeline(desk) {
  const { feed, setting, clock } = desk;
  const start = Date.parse(setting.starts_at);
  const length = setting.slots * setting.slot_seconds * 1000;
  const percent = (milliseconds) => `${(100 * milliseconds) / length}%`;
  let drawn = null;

  function lane(missions) {
    const rowEnds = [];
    const bars = missions.map((mission) => {
      const [from, to] = [Date.parse(mission.departure), Date.parse(mission.arrival)];
      const free = rowEnds.findIndex((end) => end <= from);
      const row = free < 0 ? rowEnds.length : free;
      rowEnds[row] = to;
      const label = `${mission.name}, ${clock.span(from, to)}`;
      const style = { left: percent(from - start), width: percent(to - from), top: `${row * ROW_PX}px` };
      return el("button", {
        id: `bar-${mission.id}`,
        style,
        title: label,
        "aria-label": label,
        onclick: () => desk.list.reveal(mission),
      });
    });
    return el("div", { class: "lane", style: { height: `${rowEnds.length * ROW_PX}px` } }, bars);
  }

  const draw = throttled(500, () => {
    if (desk.tab !== "timeline") return;
    const won = [...feed.missions.values()].filter((mission) => mission.standing === "winning");
    if (drawn === (drawn = won.map((mission) => mission.winning_bid).join())) return;
    won.sort((a, b) => Date.parse(a.departure) - Date.parse(b.departure));
    const lanes = [...setting.hubs, { id: null, name: gettext("No hub") }].flatMap((hub) => {
      const flights = won.filter((mission) => mission.hub === hub.id);
      return flights.length ? [el("span", {}, hub.name), lane(flights)] : [];
    });
    const ticks = Array.from({ length: TICKS + 1 }, (_, index) =>
      el("span", {}, clock.time(start + (index * length) / TICKS)),
    );
    const focused = document.activeElement.id;
    byId("timeline").replaceChildren(
      el("h2", {}, gettext("Your winning flights"), ` (${clock.zone(start)})`),
      won.length
        ? el("div", { class: "timeline" }, el("div", { class: "axis" }, ticks), lanes)
        : el("p", { class: "empty" }, gettext("None of your missions is winning, so there is nothing to show yet.")),
    );
    if (focused.startsWith("bar-")) byId(focused)?.focus();
  });
  feed.on("change", draw);
  desk.events.addEventListener("tab", draw);
}
