import { fill } from "../lib/format.js";
import { COLOURS, tooltip } from "./city.js";

export const ZONE_STYLE = { color: "#3a3f4a", weight: 1.5, dashArray: "5 3", fillOpacity: 0.3 };

export function fitRegion(map, setting) {
  map.fitBounds(L.geoJSON(setting.outline).getBounds(), { padding: [8, 8], animate: false });
}

/** The auction's edge, no-fly zones, capped areas, pads and hubs, as one layer. */
export function drawSetting(map, setting) {
  const layer = L.layerGroup().addTo(map);
  const renderer = map.drawing;
  const shape = (outline, style, name) => {
    const drawn = L.geoJSON(outline, { renderer, style, interactive: Boolean(name) }).addTo(layer);
    if (name) drawn.bindTooltip(tooltip(name), { sticky: true });
  };
  shape(setting.outline, { color: COLOURS.ink, weight: 1, opacity: 0.6, fill: false });
  for (const { name, volume } of setting.zones) {
    shape(volume.outline, ZONE_STYLE, fill(gettext("No-fly zone: %(name)s"), { name }));
  }
  for (const area of setting.cap_areas) {
    shape(area.outline, { color: "#8a6500", weight: 2, dashArray: "2 5", fill: false }, gettext("Capped area"));
  }
  for (const { outline, own } of setting.pads) {
    const name = own ? gettext("Your reserved pad") : gettext("Reserved pad");
    shape(outline, { color: COLOURS.pad, weight: 1.5, fillOpacity: own ? 0.25 : 0 }, name);
  }
  for (const hub of setting.hubs) {
    const at = [hub.lat, hub.lon];
    const reach = L.circle(at, {
      renderer,
      radius: hub.radius_m,
      color: COLOURS.ink,
      weight: 1,
      fillOpacity: 0.04,
      interactive: false,
    });
    L.circleMarker(at, {
      renderer,
      radius: 5,
      color: COLOURS.ink,
      weight: 2,
      fillColor: "#fff",
      fillOpacity: 1,
      keepOnTop: true,
    })
      .bindTooltip(tooltip(hub.name))
      .on({ mouseover: () => reach.addTo(layer), mouseout: () => layer.removeLayer(reach) })
      .addTo(layer);
  }
  return layer;
}
