import { byId } from "../lib/dom.js";
import { tabs } from "../lib/tabs.js";
import { auctionPage } from "../live/page.js";
import { showAccount } from "./account.js";
import { takesBookings } from "./booking.js";
import { Composer } from "./composer.js";
import { MissionList } from "./list.js";
import { showTimeline } from "./timeline.js";

const desk = { tab: "missions", events: new EventTarget() };
desk.showTab = tabs(document.querySelector("[role=tablist]"), (id) => {
  desk.tab = id;
  desk.events.dispatchEvent(new Event("tab"));
});
desk.showTab(desk.tab);
// Until the composer takes over, Enter must not send the form as a page would.
byId("mission-form").addEventListener("submit", (event) => event.preventDefault());

const { feed, map } = Object.assign(desk, await auctionPage());
desk.list = new MissionList(desk);
const composer = new Composer(desk);
showAccount(desk);
showTimeline(desk);
desk.showTab(desk.tab);

map.on("click", (event) => {
  if (!feed.takingBids && !takesBookings(feed)) return;
  desk.showTab("new");
  composer.mapClicked(event.latlng);
});
byId("first-mission").addEventListener("click", () => {
  desk.showTab("new");
  byId("id_destination").focus();
});

function showWhetherOpen() {
  byId("main").classList.toggle("shut", Boolean(feed.auction) && !feed.takingBids);
  byId("main").classList.toggle("booking", takesBookings(feed));
  map.getContainer().classList.toggle("picking", feed.takingBids || takesBookings(feed));
}
feed.on("change", showWhetherOpen);
setInterval(showWhetherOpen, 1000);

function followLink() {
  const query = new URLSearchParams(location.search);
  history.replaceState(null, "", location.pathname); // a reload must not offer the same order again
  const mission = feed.missions.get(Number(query.get("mission")));
  if (mission) desk.list.reveal(mission);
  else if (query.has("departure")) composer.carryOn(query);
}
feed.addEventListener("change", followLink, { once: true });
feed.start();
