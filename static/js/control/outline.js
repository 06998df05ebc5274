import { decimalPosition } from "../lib/positions.js";
import { COLOURS } from "../map/city.js";

export const NEW_AREA_STYLE = { color: COLOURS.losing, weight: 3, fillOpacity: 0.2, interactive: false };

/** Draws the points typed in a text box, and types the points clicked on the map. */
export class OutlineSketch {
  constructor(map) {
    this.map = map;
    this.layer = L.layerGroup().addTo(map);
  }

  /** With a radius the first point is a circle's centre; with no box nothing is drawn. */
  show(box, radius = null) {
    this.layer.clearLayers();
    this.map.getContainer().classList.toggle("picking", Boolean(box));
    const points = (box?.value ?? "").split("\n").map(decimalPosition).filter(Boolean);
    if (!points.length) return;
    const style = { ...NEW_AREA_STYLE, renderer: this.map.drawing };
    (radius === null ? L.polygon(points, style) : L.circle(points[0], { ...style, radius })).addTo(this.layer);
    for (const point of points) L.circleMarker(point, { ...style, radius: 3, fillOpacity: 1 }).addTo(this.layer);
  }

  static type(box, latlng, { replace = false } = {}) {
    const { lat, lng } = latlng.wrap();
    box.value = `${replace ? "" : box.value.trim()}\n${lat.toFixed(5)}, ${lng.toFixed(5)}`.trim();
    box.scrollTop = box.scrollHeight;
    box.dispatchEvent(new Event("input", { bubbles: true }));
  }
}
