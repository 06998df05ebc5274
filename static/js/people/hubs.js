import { byId, el, throttled } from "../lib/dom.js";
import { get } from "../lib/http.js";
import { decimalPosition } from "../lib/positions.js";
import { COLOURS, cityMap, tooltip } from "../map/city.js";
import { zoneShape } from "../map/zones.js";

const MARKS = {
  approved: { radius: 5, fillColor: "#fff" },
  proposed: { radius: 8, fillColor: "#f2b705" },
};
const FIT = { padding: [30, 30], maxZoom: 14, animate: false };

const { hubs, zones } = JSON.parse(byId("city").textContent);
const map = cityMap();
const renderer = map.drawing;
const reach = (at, radius) =>
  L.circle(at, { renderer, radius, color: COLOURS.ink, weight: 1, fillOpacity: 0.05, interactive: false });

function drawCity() {
  for (const zone of zones) zoneShape(map, zone).addTo(map);
  const shown = hubs.filter((hub) => hub.status in MARKS);
  for (const hub of shown.toReversed()) {
    if (hub.status === "proposed") reach([hub.lat, hub.lon], hub.radius_m).addTo(map);
    L.circleMarker([hub.lat, hub.lon], {
      renderer,
      color: COLOURS.ink,
      weight: 2,
      fillOpacity: 1,
      ...MARKS[hub.status],
    })
      .bindTooltip(tooltip(`${hub.name} · ${hub.company}`))
      .addTo(map);
  }
  if (shown.length)
    map.fitBounds(
      shown.map((hub) => [hub.lat, hub.lon]),
      FIT,
    );
}

function linkList() {
  const chosen = L.layerGroup().addTo(map);
  for (const hub of hubs) {
    document.querySelector(`[data-hub="${hub.id}"]`).addEventListener("click", () => {
      const at = L.latLng(hub.lat, hub.lon);
      chosen.clearLayers().addLayer(reach(at, hub.radius_m));
      chosen.addLayer(L.tooltip(at, { content: tooltip(hub.name), permanent: true, direction: "top" }));
      map.fitBounds(at.toBounds(2 * hub.radius_m), { ...FIT, maxZoom: 16 });
      map.getContainer().scrollIntoView({ block: "nearest" });
    });
  }
}

/** The form's text is the truth; the pin mirrors it. A place's name is looked up when the form is sent. */
function linkForm({ place, radius_m: radius }) {
  const sketch = L.layerGroup().addTo(map);
  const numbers = (input) => (input.value.normalize("NFKC").match(/-?\d+(\.\d+)?/g) ?? []).map(Number);
  const draw = () => {
    sketch.clearLayers();
    const at = decimalPosition(place.value);
    if (!at || Math.abs(at.lat) > 85) return;
    sketch.addLayer(reach(at, Number(numbers(radius).join("")) || 0));
    sketch.addLayer(
      L.marker(at, { icon: L.divIcon({ className: "pin", iconSize: [16, 16] }), interactive: false, keyboard: false }),
    );
  };
  const suggest = throttled(300, async () => {
    const { places } = await get("/places", { q: place.value }).catch(() => ({ places: [] }));
    byId("places").replaceChildren(...places.map((value) => el("option", { value })));
  });
  map.getContainer().classList.add("picking");
  map.on("click", ({ latlng }) => {
    place.value = `${latlng.lat.toFixed(5)}, ${latlng.wrap().lng.toFixed(5)}`;
    draw();
  });
  place.setAttribute("list", "places");
  place.addEventListener("input", suggest);
  for (const input of [place, radius]) input.addEventListener("input", draw);
  draw();
}

drawCity();
linkList();
if (byId("proposal")) linkForm(byId("proposal").elements);
