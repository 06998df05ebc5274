import { byId, setText, throttled } from "../lib/dom.js";
import { yen } from "../lib/format.js";
import { get } from "../lib/http.js";
import { tabs } from "../lib/tabs.js";
import { auctionPage } from "../live/page.js";
import { latLng } from "../map/city.js";
import { Companies } from "./companies.js";
import { Drawing } from "./drawing.js";
import { FlightList } from "./list.js";
import { Place } from "./place.js";
import { Playback } from "./playback.js";

const REDRAW_MS = 300;
const ASK_AGAIN_MS = 1500;

const start = JSON.parse(byId("start").textContent);
const { url, map, setting, clock, feed } = await auctionPage();
// A past revision is fetched once; the present follows the feed.
const pinned = start.revision ? { revision: start.revision } : {};
const filters = byId("filters").elements;

async function ask(what, query = {}) {
  const answer = await get(`${url}oversight/${what}`, { ...pinned, ...query });
  if (answer.waiting) location.reload(); // a later proof has replaced this revision's result
  return answer;
}

const companies = new Companies(
  start.companies,
  (id) => `${url}oversight/payments/${id}/?${new URLSearchParams(pinned)}`,
);
const playback = new Playback({ setting, clock });
const place = new Place({ map, setting, clock, companies, playback, ask });
const list = new FlightList({ companies, clock, onChoose: focusOn });
const drawing = new Drawing(map, companies, (mission) =>
  [mission.name, companies.name(mission.company), yen(mission.winning_value ?? mission.value)].join(" · "),
);
let missions = null; // in order of departure
let matching = null; // the missions that pass the filters on place and height, if any is set

function filterQuery() {
  const area = filters.radius.value && place.text ? { place: place.text, radius: filters.radius.value } : {};
  const chosen = ["company", "layer"].filter((name) => filters[name].value).map((name) => [name, filters[name].value]);
  return { ...Object.fromEntries(chosen), ...area };
}

function draw() {
  if (!missions) return;
  const [from, to] = playback.span();
  const [company, show] = [Number(filters.company.value), filters.show.value];
  const isFlying = ({ leaves, lands }) => leaves < to && lands >= from;
  const passes = (mission) => {
    if (company && mission.company !== company) return false;
    if (show === "lost") return !mission.winning_bid;
    if (!mission.winning_bid || (matching && !matching.has(mission.id))) return false;
    return show === "won" || (mission.standing === "winning" && isFlying(mission));
  };
  const shown = missions.filter(passes);
  byId("flights-loading").hidden = true;
  drawing.flights(shown, { isFlying, focused: list.focused });
  list.show(shown);
}

function take(rows) {
  const timed = (row) => ({ ...row, leaves: Date.parse(row.departure), lands: Date.parse(row.arrival) });
  missions = rows.map(timed).sort((a, b) => a.leaves - b.leaves || a.id - b.id);
  draw();
}

function focusOn(mission) {
  list.focused = list.focused === mission.id ? null : mission.id;
  if (list.focused) {
    playback.goToTime(mission.departure);
    map.fitBounds(mission.track.map(latLng), { maxZoom: 15, padding: [40, 40] });
  }
  draw();
}

/** One request at a time; if asked again meanwhile, one more follows it. A failure is shown and tried again. */
function fetcher(work) {
  let [busy, again] = [false, false];
  return async function run() {
    again = busy;
    if (busy) return;
    busy = true;
    try {
      await work();
      setText(byId("flights-state"), "");
    } catch (refusal) {
      if (!refusal.code) throw refusal;
      setText(byId("flights-state"), refusal.message);
      await new Promise((resolve) => setTimeout(resolve, ASK_AGAIN_MS));
      again ||= refusal.code === "offline";
    } finally {
      busy = false;
    }
    if (again) run();
  };
}

const fetchSquares = fetcher(async () => {
  // Over the heatmap, the companies' colours would falsify its scale.
  const hidden = filters.show.value === "lost" || byId("show-prices")?.checked;
  const held = hidden ? {} : await ask("squares", { ...filterQuery(), slot: playback.slot });
  drawing.squares(held.squares ?? []);
});
const fetchMatches = fetcher(async () => {
  const query = filterQuery();
  matching = query.layer || query.radius ? new Set((await ask("matches", query)).missions) : null;
  draw();
});

let tab = "flights";
const showTab = tabs(document.querySelector("[role=tablist]"), (id) => {
  tab = id;
  byId(id === "cell" ? "cell-place" : "area-place").append(byId("place-form"));
});

function filtersChanged() {
  // Only winners hold cells, so only they can be sought by place and height.
  filters.layer.disabled = filters.radius.disabled = filters.show.value === "lost";
  const radius = filters.radius.disabled ? 0 : Number(filters.radius.value);
  byId("area-place").hidden = !radius;
  place.showRadius(radius);
  for (const link of document.querySelectorAll("a.download"))
    link.search = new URLSearchParams({ ...pinned, ...filterQuery() });
  if (missions) list.turnTo(0);
  fetchMatches();
  fetchSquares();
}

byId("filters").addEventListener("change", filtersChanged);
place.addEventListener("moved", () => filters.radius.value && filtersChanged());
playback.addEventListener("slot", () => {
  draw();
  fetchSquares();
});
map.on("click", ({ latlng }) => {
  if (tab === "flights" && byId("area-place").hidden) showTab("cell");
  place.choose(latlng);
});
showTab("flights");
filtersChanged();

if (start.revision) {
  companies.show(start.accounts, start.revision);
  fetcher(async () => take((await ask("flights")).missions ?? []))();
} else {
  follow();
}

function follow() {
  const redraw = throttled(REDRAW_MS, () => take([...feed.missions.values()]));
  const askAgain = throttled(ASK_AGAIN_MS, () => [fetchMatches(), fetchSquares(), place.refresh()]);
  feed.on("change", (changed) => {
    if (!companies.covers(feed.account.companies)) return location.reload();
    companies.show(feed.account.companies, feed.resultRevision);
    if (missions && !changed.length && list.state === feed.auction.state) return undefined;
    list.state = feed.auction.state;
    redraw();
    return askAgain();
  });
  const showPrices = () => {
    byId("prices").hidden = map.getPane("heat").hidden = !byId("show-prices").checked;
    fetchSquares();
  };
  byId("show-prices").addEventListener("change", showPrices);
  showPrices();
  feed.start();
}
