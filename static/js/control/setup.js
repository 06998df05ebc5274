import { byId, setText } from "../lib/dom.js";
import { fill } from "../lib/format.js";
import { COLOURS, cityMap } from "../map/city.js";
import { isOnBundledMap, noteBlankMap } from "./parts.js";

const EDGES = ["south", "west", "north", "east"];
const map = cityMap();
const form = byId("setup");
const drawButton = byId("draw-region");
const region = L.rectangle(
  [
    [0, 0],
    [0, 0],
  ],
  { renderer: map.drawing, color: COLOURS.winning, fillOpacity: 0.08, interactive: false },
);
let firstCorner = null;

function typedBounds() {
  const [south, west, north, east] = EDGES.map((edge) =>
    Number.parseFloat(form.elements[edge].value.normalize("NFKC")),
  );
  const valid = -85 <= south && south < north && north <= 85 && -180 <= west && west < east && east <= 180;
  return valid ? L.latLngBounds([south, west], [north, east]) : null;
}

function showRegion({ fit }) {
  const bounds = typedBounds();
  setText(byId("region-size"), bounds ? sizeOf(bounds) : "");
  if (!bounds) return region.remove();
  region.setBounds(bounds).addTo(map);
  byId("other-city").hidden = isOnBundledMap(bounds);
  return fit && map.fitBounds(bounds, { padding: [40, 40], animate: false });
}

function sizeOf(bounds) {
  const km = (corner) => (bounds.getSouthWest().distanceTo(corner) / 1000).toFixed(1);
  return fill(gettext("%(width)s km wide, %(height)s km high"), {
    width: km(bounds.getSouthEast()),
    height: km(bounds.getNorthWest()),
  });
}

const isDrawing = () => drawButton.getAttribute("aria-pressed") === "true";

function setDrawing(drawing) {
  drawButton.setAttribute("aria-pressed", drawing);
  map.getContainer().classList.toggle("picking", drawing);
  firstCorner = null;
  showRegion({ fit: false });
}

drawButton.addEventListener("click", () => {
  setDrawing(!isDrawing());
  map.getContainer().scrollIntoView({ block: "nearest" });
});
map.on("mousemove", ({ latlng }) => firstCorner && region.setBounds([firstCorner, latlng]).addTo(map));
map.on("click", ({ latlng }) => {
  if (!isDrawing()) return;
  if (!firstCorner) {
    firstCorner = latlng;
    region.setBounds([latlng, latlng]).addTo(map);
    return;
  }
  const bounds = L.latLngBounds(firstCorner.wrap(), latlng.wrap());
  const degrees = [bounds.getSouth(), bounds.getWest(), bounds.getNorth(), bounds.getEast()];
  EDGES.forEach((edge, index) => (form.elements[edge].value = degrees[index].toFixed(5)));
  setDrawing(false);
});
form.addEventListener("change", (event) => EDGES.includes(event.target.name) && showRegion({ fit: true }));

showRegion({ fit: true });
noteBlankMap(map);
form.querySelector("[aria-invalid=true]")?.focus();
