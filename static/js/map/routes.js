import { COLOURS, latLng, tooltip } from "./city.js";

const STYLES = {
  winning: { color: COLOURS.winning, weight: 2.5, dashArray: null },
  losing: { color: COLOURS.losing, weight: 2.2, dashArray: "1 5" },
  other: { color: COLOURS.pending, weight: 2, dashArray: "6 5" },
};
const FAINT = 0.13;

/** One line a mission, solid when winning and dotted when losing. */
export class Routes {
  #lines = new Map();

  /** `describe(mission)` gives a line's tooltip; `onChoose(mission, event)` follows a click on it. */
  constructor(map, { describe, onChoose }) {
    Object.assign(this, { map, describe, onChoose });
  }

  /** Show these and no others. Each is {mission, standing, faint, focused}; only what differs is redrawn. */
  show(entries) {
    const wanted = new Set(entries.map(({ mission }) => mission.id));
    for (const [id, line] of this.#lines) {
      if (!wanted.has(id)) this.#lines.delete(id) && line.remove();
    }
    const before = this.#lines.size;
    for (const entry of entries) this.#draw(entry);
    if (this.#lines.size > before) this.map.eachLayer((layer) => layer.options.keepOnTop && layer.bringToFront());
  }

  #draw({ mission, standing, faint, focused }) {
    const look = `${mission.winning_bid} ${standing} ${faint} ${focused}`;
    const line = this.#lines.get(mission.id) ?? this.#add(mission);
    line.mission = mission;
    if (line.look === look) return;
    line.look = look;
    const style = STYLES[standing] ?? STYLES.other;
    line.options.interactive = !faint || Boolean(focused);
    line.setLatLngs(mission.track.map(latLng));
    line.setStyle({ ...style, weight: focused ? 5 : style.weight, opacity: faint && !focused ? FAINT : 1 });
    if (focused) line.bringToFront();
  }

  #add(mission) {
    const line = L.polyline([], { renderer: this.map.drawing })
      .bindTooltip(() => tooltip(this.describe(line.mission)), { sticky: true })
      .on("click", (event) => this.onChoose(line.mission, event))
      .addTo(this.map);
    this.#lines.set(mission.id, line);
    return line;
  }
}
