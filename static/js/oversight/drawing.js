import { latLng, tooltip } from "../map/city.js";

const FAINT = 0.1;

/** Flights as lines and held cells as squares, each in its company's colour. */
export class Drawing {
  #lines = new Map();
  #squares = L.layerGroup();

  constructor(map, companies, describe) {
    Object.assign(this, { map, companies, describe });
    this.#squares.addTo(map);
  }

  /** Show these and no others; only what differs is redrawn. */
  flights(missions, { isFlying, focused }) {
    const wanted = new Set(missions.map(({ id }) => id));
    for (const [id, line] of this.#lines) {
      if (!wanted.has(id)) this.#lines.delete(id) && line.remove();
    }
    for (const mission of missions) this.#draw(mission, isFlying(mission), mission.id === focused);
    this.#raiseHubs();
  }

  #draw(mission, flying, focused) {
    const line = this.#lines.get(mission.id) ?? this.#add(mission);
    const look = `${mission.winning_bid} ${mission.standing} ${flying} ${focused}`;
    line.mission = mission;
    if (line.look === look) return;
    line.look = look;
    line.options.interactive = flying || focused;
    line.setLatLngs(mission.track.map(latLng));
    const dashArray = mission.standing === "winning" ? null : "1 5";
    line.setStyle({ dashArray, weight: focused ? 6 : 2.2, opacity: flying || focused ? 1 : FAINT });
  }

  #add(mission) {
    const line = L.polyline([], { renderer: this.map.drawing, color: this.companies.colour(mission.company) })
      .bindTooltip(() => tooltip(this.describe(line.mission)), { sticky: true })
      .addTo(this.map);
    this.#lines.set(mission.id, line);
    return line;
  }

  squares(held) {
    this.#squares.clearLayers();
    for (const { company, corners } of held) {
      const style = { className: "held", stroke: false, fillColor: this.companies.colour(company), fillOpacity: 0.3 };
      L.polygon(corners.map(latLng), { renderer: this.map.drawing, interactive: false, ...style }).addTo(this.#squares);
    }
    this.#raiseHubs();
  }

  #raiseHubs() {
    this.map.eachLayer((layer) => layer.options.keepOnTop && layer.bringToFront());
  }
}
