import { byId, toast } from "../lib/dom.js";
import { get } from "../lib/http.js";
import { cityMap, latLng } from "../map/city.js";
import { drawSetting, fitRegion } from "../map/setting.js";
import { colourAt } from "./companies.js";
import { Drawing } from "./drawing.js";

const { auction, revision } = byId("map_city").dataset;
const map = cityMap();
map.scrollWheelZoom.disable(); // the page scrolls past it

const colours = new Map();
for (const [index, company] of byId("key").querySelectorAll(".company").entries()) {
  colours.set(Number(company.dataset.id), colourAt(index));
  company.firstChild.style.background = colourAt(index);
}

try {
  const [setting, { missions }] = await Promise.all([
    get(`${auction}setting`),
    get(`${auction}oversight/flights`, { revision }),
  ]);
  const flights = missions.filter(({ standing }) => standing === "winning");
  const points = flights.flatMap(({ track }) => track.map(latLng));
  if (points.length) map.fitBounds(points, { padding: [16, 16], maxZoom: 15, animate: false });
  else fitRegion(map, setting);
  drawSetting(map, setting);
  new Drawing(map, { colour: (id) => colours.get(id) }, ({ name }) => name).flights(flights, { isFlying: () => true });
} catch (refusal) {
  toast(refusal.message, "error");
}
