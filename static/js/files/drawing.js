import { COLOURS, latLng } from "../map/city.js";

const FIT = { padding: [40, 40], maxZoom: 16, animate: false };

/** A route file on the map: what it lists, and then the flight that it becomes. */
export class Drawing {
  #lines = [];

  constructor(map) {
    this.map = map;
    this.style = { renderer: map.drawing, interactive: false };
    this.file = L.featureGroup().addTo(map);
    this.flight = L.featureGroup().addTo(map);
  }

  clear() {
    this.#lines = [];
    this.file.clearLayers();
    this.flight.clearLayers();
  }

  showFile({ lines, areas }) {
    const style = { ...this.style, color: COLOURS.ink, weight: 2.5, dashArray: "6 5", fillOpacity: 0.05 };
    const outline = ({ ring, radius_m: radius }) =>
      radius > 0 ? L.circle(latLng(ring[0]), { ...style, radius }) : L.polygon(ring.map(latLng), style);
    const dot = (at) => L.circleMarker(latLng(at), { ...style, radius: 4, dashArray: null, fillOpacity: 1 });
    this.#lines = lines.map(({ points, home, outlines }) => {
      const start = home ?? points[0];
      return L.featureGroup([
        L.polyline(points.map(latLng), style),
        ...outlines.map(outline),
        ...(start ? [dot(start)] : []),
      ]).addTo(this.file);
    });
    if (!lines.length) areas.forEach((area) => outline(area).addTo(this.file));
    this.#fit(this.file);
  }

  /** Of several lines, the others fade. */
  chooseLine(index) {
    this.#lines.forEach((line, other) => line.setStyle({ opacity: index === null || other === index ? 1 : 0.25 }));
    this.#fit(this.#lines[index] ?? this.file);
  }

  showFlight(flight) {
    this.flight.clearLayers();
    if (!flight) return;
    const rings = (list) => list.map((ring) => ring.map(latLng));
    const squares = rings(flight.squares).map((ring) => [ring]);
    L.polygon(squares, { ...this.style, color: COLOURS.winning, weight: 0.6, fillOpacity: 0.13 }).addTo(this.flight);
    L.polyline(rings(flight.path), { ...this.style, color: COLOURS.winning, weight: 3 }).addTo(this.flight);
    if (!this.map.getBounds().contains(this.flight.getBounds())) this.#fit(this.flight);
  }

  /** Until the next flight is shown. */
  markFault(at) {
    L.circleMarker(latLng(at), { ...this.style, radius: 11, color: COLOURS.losing, weight: 4 }).addTo(this.flight);
  }

  #fit(layer) {
    if (layer.getBounds().isValid()) this.map.fitBounds(layer.getBounds(), FIT);
  }
}
