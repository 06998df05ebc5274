import { byId, el, setText, throttled } from "../lib/dom.js";
import { count, price } from "../lib/format.js";
import { tabs } from "../lib/tabs.js";
import { auctionPage } from "../live/page.js";
import { flightsOf, owed, showTally } from "../live/tally.js";
import { Routes } from "../map/routes.js";
import { wireActions } from "./actions.js";
import { describeMission, openMission, showMissionSearch } from "./bids.js";
import { CapEditor } from "./caps.js";
import { showHealth } from "./health.js";
import { noteBlankMap, share, sum, tableRow } from "./parts.js";
import { offerWeatherStop } from "./weather.js";

const REDRAW_MS = 300;

const page = await auctionPage();
const { feed, map, heatmap } = page;
// `spotlight` is a set of mission ids to draw in place of those flying in the chosen slot.
const room = Object.assign(page, {
  controls: `${page.url}control/`,
  tab: "run",
  spotlight: null,
  events: new EventTarget(),
});
const routes = new Routes(map, {
  describe: (mission) => describeMission(room, mission),
  onChoose: (mission) => room.tab === "caps" || openMission(room, mission),
});

room.drawRoutes = throttled(REDRAW_MS, () => {
  const isShown = (mission) => room.spotlight?.has(mission.id) ?? heatmap.isFlying(mission);
  routes.show(
    [...feed.missions.values()].filter(isShown).map((mission) => ({ mission, standing: feed.standingOf(mission) })),
  );
});

function drawFigures() {
  const { state, result } = feed.auction;
  for (const element of document.querySelectorAll("[data-states]"))
    element.hidden = !element.dataset.states.split(" ").includes(state);
  if (byId("waiting")) byId("waiting").hidden = !feed.auction.waits_for.length;
  const { companies, value, tally } = feed.account;
  const cells = sum(companies.map((company) => company.cells_won));
  const flights = count(sum(companies.map(flightsOf)));
  const selling = result && state !== "cancelled";
  setText(byId("won-count"), tally ? flights : `${flights} / ${count(feed.missions.size)}`);
  if (tally) setText(byId("won-label"), pgettext("count", "Flights"));
  setText(byId("total-value"), selling ? price(value, tally || !result.gap) : "–");
  setText(byId("revenue"), selling ? owed(companies, result.revision) : "–");
  showTally(tally);
  const rows = companies.map((each) =>
    tableRow([each.name, count(flightsOf(each)), share(each.cells_won, cells), owed([each], result?.revision)]),
  );
  const none = el("tr", {}, el("td", { colspan: 4, class: "soft" }, gettext("No company is admitted.")));
  byId("companies").replaceChildren(...(rows.length ? rows : [none]));
}

const showTab = tabs(document.querySelector("[role=tablist]"), (id) => {
  room.tab = id;
  room.events.dispatchEvent(new Event("tab"));
});
wireActions(room);
offerWeatherStop();
new CapEditor(room);
showMissionSearch(room);
showHealth(room);
showTab("run");
noteBlankMap(map);
heatmap.addEventListener("slot", room.drawRoutes);
feed.on("change", drawFigures);
feed.on("change", room.drawRoutes);
feed.start();
