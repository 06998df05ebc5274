import { byId } from "../lib/dom.js";
import { decimalPosition } from "../lib/positions.js";
import { COLOURS, latLng } from "../map/city.js";

const written = ({ lat, lng }, digits) => `${lat.toFixed(digits)}, ${lng.toFixed(digits)}`;
const isDrawn = (turn) => typeof turn !== "string";

/** The destination and the turning points on the map. The form's text is the truth; this mirrors it. */
export class Sketch {
  #drawing = false;
  #planned = null; // where the server found a destination that was given by name

  constructor(desk, fields, onEdit) {
    Object.assign(this, { desk, fields, onEdit });
    this.layer = L.layerGroup();
    byId("draw-route").addEventListener("click", () => this.#setDrawing(!this.#drawing));
    byId("clear-route").addEventListener("click", () => this.#setTurns([]));
    fields.destination.addEventListener("input", () => this.draw((this.#planned = null)));
    fields.via.addEventListener("input", () => this.draw());
    fields.hub.addEventListener("input", () => this.draw());
    desk.events.addEventListener("tab", () => (desk.tab === "new" ? this.layer.addTo(desk.map) : this.layer.remove()));
  }

  /** Returns whether the click set the destination, rather than a turning point. */
  click(latlng) {
    if (this.#drawing && this.fields.destination.value) {
      this.#setTurns([...this.#turns, latlng]);
      return false;
    }
    this.#setDestination(latlng);
    return true;
  }

  /** Take over a planned route. A straight one gets a point in the middle to pull on. */
  edit(track) {
    const points = track.map((point) => L.latLng(latLng(point)));
    const turns = points.length > 2 ? points.slice(1, -1) : [L.latLngBounds(points).getCenter()];
    byId("more-options").open = true;
    this.#setDrawing(true);
    this.#setTurns(turns);
    this.fields.via.focus();
  }

  showPlanned({ destination }) {
    this.#planned = L.latLng(latLng(destination));
    this.draw();
  }

  reset() {
    this.#planned = null;
    this.#setDrawing(false);
    this.draw();
  }

  /** A line that cannot be drawn stays as its text, so that editing on the map never drops it. */
  get #turns() {
    const lines = this.fields.via.value.split("\n").filter((line) => line.trim());
    return lines.map((line) => decimalPosition(line) ?? line);
  }

  #setDrawing(drawing) {
    this.#drawing = drawing;
    byId("draw-route").setAttribute("aria-pressed", drawing);
    byId("drawing-help").hidden = !drawing;
  }

  #setDestination(latlng) {
    this.fields.destination.value = written(latlng, 5);
    this.onEdit(this.draw());
  }

  #setTurns(turns) {
    this.fields.via.value = turns.map((turn) => (isDrawn(turn) ? written(turn, 6) : turn)).join("\n");
    this.onEdit(this.draw());
  }

  draw() {
    const { map, setting } = this.desk;
    const [destination, turns] = [decimalPosition(this.fields.destination.value) ?? this.#planned, this.#turns];
    const pin = (at, className, size) =>
      L.marker(at, { icon: L.divIcon({ className, iconSize: [size, size] }), draggable: true, keyboard: false }).addTo(
        this.layer,
      );
    this.layer.clearLayers();
    turns.forEach((turn, index) => {
      if (!isDrawn(turn)) return;
      pin(turn, "pin turn", 14)
        .on("dragend", ({ target }) => this.#setTurns(turns.with(index, target.getLatLng())))
        .on("click", () => this.#setTurns(turns.toSpliced(index, 1)));
    });
    if (!destination) return;
    pin(destination, "pin", 18).on("dragend", ({ target }) => this.#setDestination(target.getLatLng()));
    const hubs = setting.hubs.filter((hub) => !this.fields.hub.value || hub.id === Number(this.fields.hub.value));
    const [start] = hubs
      .map((hub) => L.latLng(hub.lat, hub.lon))
      .sort((a, b) => a.distanceTo(destination) - b.distanceTo(destination));
    const style = { renderer: map.drawing, color: COLOURS.ink, weight: 1.5, dashArray: "3 6", interactive: false };
    if (start && turns.every(isDrawn)) L.polyline([start, ...turns, destination], style).addTo(this.layer);
  }
}
