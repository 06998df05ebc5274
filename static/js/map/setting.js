import { COLOURS, tooltip } from "./city.js";
import { zoneShape } from "./zones.js";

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
  for (const zone of setting.zones) zoneShape(map, { ...zone, outline: zone.volume.outline }).addTo(layer);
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
    hubMark(map, hub, hub.name)
      .on({ mouseover: () => reach.addTo(layer), mouseout: () => layer.removeLayer(reach) })
      .addTo(layer);
  }
  return layer;
}

export function hubMark(map, { lat, lon }, label) {
  const style = { radius: 5, color: COLOURS.ink, weight: 2, fillColor: "#fff", fillOpacity: 1, keepOnTop: true };
  return L.circleMarker([lat, lon], { renderer: map.drawing, ...style }).bindTooltip(tooltip(label));
}
