import { fill } from "../lib/format.js";
import { tooltip } from "./city.js";

const STANDING = { color: "#3a3f4a", weight: 1.5, dashArray: "5 3", fillOpacity: 0.3 };
const RED = "#ab1f2e";

/** A standing zone is grey with a dashed edge. An emergency one is hatched, with a heavy solid edge. */
export function zoneShape(map, { name, outline, emergency, weather }) {
  const style = emergency
    ? { color: RED, weight: 3.5, fillColor: hatching(weather ? 28 : 8), fillOpacity: weather ? 0.35 : 0.7 }
    : STANDING;
  // A weather stop covers the whole map, where its tooltip would never go away.
  const shape = L.geoJSON(outline, { renderer: map.drawing, style, interactive: !weather });
  const label = emergency ? gettext("Emergency zone: %(name)s") : gettext("No-fly zone: %(name)s");
  return shape.bindTooltip(tooltip(fill(label, { name })), { sticky: true });
}

/** Leaflet's canvas takes a pattern wherever it takes a colour. */
function hatching(size) {
  const tile = Object.assign(document.createElement("canvas"), { width: size, height: size });
  const pen = Object.assign(tile.getContext("2d"), { strokeStyle: RED, lineWidth: 2 });
  for (const shift of [-size, 0, size]) {
    pen.moveTo(shift, size);
    pen.lineTo(shift + size, 0);
  }
  pen.stroke();
  return pen.createPattern(tile, "repeat");
}
