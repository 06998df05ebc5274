import { byId, el } from "../lib/dom.js";

const STATIONS_URL = new URL("../../city/stations.geojson", import.meta.url);
const MAIN_STATION = "Sendai";
const LABEL_ROOM_PX = { x: 95, y: 34 };

export const COLOURS = { ink: "#16233f", winning: "#0b5fb4", losing: "#c9530f", pending: "#535e75", pad: "#00705a" };

/** [lon, lat], as the server writes positions, to Leaflet's order. */
export const latLng = ([lon, lat]) => [lat, lon];
/** Leaflet takes a string as HTML, so every tooltip is a node. */
export const tooltip = (...parts) => el("span", {}, ...parts);

/** folium's map, with the admin's tiles and the names of places. Draw on it with `{renderer: map.drawing}`, which lies above the heatmap. */
export function cityMap() {
  const map = window.map_city;
  Object.entries({ heat: 410, names: 420, drawing: 430 }).forEach(
    ([pane, z]) => (map.createPane(pane).style.zIndex = z),
  );
  map.getPane("names").style.pointerEvents = "none";
  map.drawing = L.canvas({ pane: "drawing", tolerance: 4 });
  L.control.scale({ imperial: false, position: "topright" }).addTo(map);
  map.attributionControl.setPrefix('<a href="https://leafletjs.com">Leaflet</a>');
  nameControls(map);
  new ResizeObserver(() => map.invalidateSize()).observe(map.getContainer());
  const { home, labels_url: labelsUrl, ...tiles } = JSON.parse(byId("map-settings").textContent);
  if (home) map.fitBounds([latLng(home), latLng(home.slice(2))], { maxZoom: 14, animate: false });
  if (tiles.tile_url) showTiles(map, tiles);
  namePlaces(map, labelsUrl).catch(() => {}); // the map is usable without names
  return map;
}

/** Leaflet names its own buttons in English. */
function nameControls(map) {
  const names = { "zoom-in": gettext("Zoom in"), "zoom-out": gettext("Zoom out"), "layers-toggle": gettext("Layers") };
  for (const [control, name] of Object.entries(names)) {
    const button = map.getContainer().querySelector(`.leaflet-control-${control}`);
    button.title = name;
    button.setAttribute("aria-label", name);
  }
}

function showTiles(map, { tile_url: url, tile_credit: credit }) {
  // Many providers refuse a request that does not say which site it is for.
  const tiles = L.tileLayer(url, { attribution: tooltip(credit).innerHTML, referrerPolicy: "origin" });
  map.removeLayer(map.builtIn).addLayer(tiles);
  map.chooser.addBaseLayer(tiles, gettext("City map (online)"));
}

async function namePlaces(map, listUrl) {
  const read = async (url) => (await fetch(url)).json();
  const { features } = await read(STATIONS_URL);
  const stations = features.map(({ geometry, properties }) => [
    properties.name,
    properties.name_en,
    ...geometry.coordinates,
  ]);
  const places = [...(listUrl ? (await read(listUrl)).places : []), ...stations];
  const names = L.layerGroup().addTo(map);
  const draw = () => {
    names.clearLayers();
    const [taken, near] = [[], map.getBounds().pad(0.5)];
    for (const [ownName, englishName, lon, lat] of places) {
      const at = map.project([lat, lon]);
      const crowds = (other) =>
        Math.abs(other.x - at.x) < LABEL_ROOM_PX.x && Math.abs(other.y - at.y) < LABEL_ROOM_PX.y;
      if (!near.contains([lat, lon]) || taken.some(crowds)) continue;
      taken.push(at);
      const name = document.documentElement.lang === "ja" ? ownName : englishName || ownName;
      const className = englishName === MAIN_STATION ? "place-label major" : "place-label";
      const icon = L.divIcon({ className, html: el("span", { "aria-hidden": "true" }, name), iconSize: [0, 0] });
      L.marker([lat, lon], { icon, pane: "names", interactive: false, keyboard: false }).addTo(names);
    }
  };
  map.on("moveend", draw);
  draw();
}
