import { el } from "../lib/dom.js";

const STATIONS_URL = new URL("../../city/stations.geojson", import.meta.url);
const MAIN_STATION = "Sendai";
const LABEL_ROOM_PX = { x: 95, y: 34 };

export const COLOURS = { ink: "#16233f", winning: "#0b5fb4", losing: "#c9530f", pending: "#535e75", pad: "#00705a" };

/** [lon, lat], as the server writes positions, to Leaflet's order. */
export const latLng = ([lon, lat]) => [lat, lon];
/** Leaflet takes a string as HTML, so every tooltip is a node. */
export const tooltip = (...parts) => el("span", {}, ...parts);

/** folium's map, with station names. Draw on it with `{renderer: map.drawing}`, which lies above the heatmap. */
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
  nameStations(map).catch(() => {}); // the map is usable without names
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

async function nameStations(map) {
  const { features } = await (await fetch(STATIONS_URL)).json();
  const names = L.layerGroup().addTo(map);
  const draw = () => {
    names.clearLayers();
    const taken = [];
    for (const { geometry, properties } of features) {
      const at = map.project(latLng(geometry.coordinates));
      if (
        taken.some((other) => Math.abs(other.x - at.x) < LABEL_ROOM_PX.x && Math.abs(other.y - at.y) < LABEL_ROOM_PX.y)
      )
        continue;
      taken.push(at);
      const name = document.documentElement.lang === "ja" ? properties.name : properties.name_en;
      const className = properties.name_en === MAIN_STATION ? "place-label major" : "place-label";
      const icon = L.divIcon({ className, html: el("span", { "aria-hidden": "true" }, name), iconSize: [0, 0] });
      L.marker(latLng(geometry.coordinates), { icon, pane: "names", interactive: false, keyboard: false }).addTo(names);
    }
  };
  map.on("zoomend", draw);
  draw();
}
