import { byId, el, setText, throttled } from "../lib/dom.js";
import { fill, yen } from "../lib/format.js";
import { get } from "../lib/http.js";
import { COLOURS, tooltip } from "./city.js";

const REFRESH_MS = 1000;
const SLIDING_MS = 250;
const KEEP_WATCHING_MS = 10_000;
const HOVER_MS = 120;

/** The price heatmap's tiles, and parts/heat_bar.html. Fires "slot" when the time slider moves. */
export class Heatmap extends EventTarget {
  #tiles = null;
  #picture = "";
  #revision = null;
  #asked = 0;

  constructor({ url, map, setting, clock, feed }) {
    super();
    Object.assign(this, { url, map, setting, clock, feed });
    this.slider = byId("heat-slot");
    this.slider.max = setting.slots - 1;
    this.layerChoice = byId("heat-layer");
    for (let layer = 0; layer < setting.layers; layer++) {
      this.layerChoice.append(
        el("option", { value: layer }, `${layer * setting.layer_m}–${(layer + 1) * setting.layer_m} m`),
      );
    }
    this.layerChoice.value = setting.cruise_layers[0];
    this.refresh = throttled(REFRESH_MS, () => this.#fetch());
    this.follow = throttled(SLIDING_MS, () => this.#fetch());
    this.slider.addEventListener("input", () => this.#moved());
    this.layerChoice.addEventListener("change", () => this.#moved());
    feed.on("heatmap", ({ slot }) => slot === this.slot && this.refresh());
    feed.on("connection", this.refresh);
    feed.on("change", () => this.#drawState());
    setInterval(() => document.hidden || this.refresh(), KEEP_WATCHING_MS);
    this.#showCellUnderPointer();
    this.#moved();
  }

  get slot() {
    return Number(this.slider.value);
  }

  /** The slot's start and end, in milliseconds. */
  get span() {
    const length = this.setting.slot_seconds * 1000;
    const start = Date.parse(this.setting.starts_at) + this.slot * length;
    return [start, start + length];
  }

  isFlying(mission) {
    const [start, end] = this.span;
    return Date.parse(mission.departure) < end && Date.parse(mission.arrival) >= start;
  }

  showTime(moment) {
    this.slider.value = Math.floor(
      (new Date(moment) - new Date(this.setting.starts_at)) / 1000 / this.setting.slot_seconds,
    );
    this.#moved();
  }

  get #base() {
    return `${this.url}heat/${this.slot}/${this.layerChoice.value}`;
  }

  #moved() {
    const time = this.clock.span(...this.span);
    setText(byId("heat-time"), time);
    this.slider.setAttribute("aria-valuetext", time);
    this.follow();
    this.dispatchEvent(new Event("slot"));
  }

  async #fetch() {
    const [base, asked] = [this.#base, ++this.#asked];
    const legend = await get(`${base}/legend`).catch(() => null); // the head says when the server is away
    if (!legend || asked !== this.#asked) return;
    this.#revision = legend.revision;
    this.#drawState();
    setText(
      byId("heat-caption"),
      legend.estimated ? gettext("Estimated cost of a cell") : gettext("A cell costs at least"),
    );
    const picture = `${base}/{z}/{x}/{y}.png?v=${legend.version}`;
    if (picture === this.#picture) return;
    this.#picture = picture;
    const steps = legend.scale.map((step) => el("li", { style: { borderColor: step.colour } }, yen(step.from)));
    byId("heat-scale").replaceChildren(...steps);
    this.#swapTiles(picture);
    this.lookAgain();
  }

  /** The old picture stays until the new one has loaded, so the map does not flicker. */
  #swapTiles(picture) {
    const bounds = L.geoJSON(this.setting.outline).getBounds();
    const tiles = L.tileLayer(picture, {
      pane: "heat",
      className: "heat-tiles",
      bounds,
      opacity: 0,
      maxNativeZoom: 16,
      tileSize: 512,
      zoomOffset: -1,
    });
    this.loading?.remove();
    this.loading = tiles;
    tiles.once("tileerror", () => (this.#picture = ""));
    tiles.once("load", () => {
      if (this.loading !== tiles) return;
      this.#tiles?.remove();
      [this.#tiles, this.loading] = [tiles.setOpacity(1), null];
    });
    tiles.addTo(this.map);
  }

  #drawState() {
    const behind = this.#revision < this.feed.auction?.revision;
    const text = behind ? gettext("updating…") : gettext("up to date");
    setText(byId("heat-state"), this.#revision === null ? gettext("no prices yet") : text);
  }

  #showCellUnderPointer() {
    const style = { color: COLOURS.ink, weight: 1.5, fill: false };
    const outline = L.geoJSON(null, { renderer: this.map.drawing, style, interactive: false }).addTo(this.map);
    const label = L.tooltip({ direction: "top", offset: [0, -14], className: "cell-price" });
    let pointer = null;
    const clear = () => outline.clearLayers() && label.remove();
    const look = throttled(HOVER_MS, async () => {
      const at = pointer;
      const cell = at && (await get(`${this.#base}/cell`, { lon: at.wrap().lng, lat: at.lat }).catch(() => null));
      if (at !== pointer) return;
      clear();
      if (!cell?.outline) return;
      outline.addData(cell.outline);
      label
        .setLatLng(at)
        .setContent(tooltip(describe(cell)))
        .addTo(this.map);
    });
    this.lookAgain = look;
    const point = (latlng) => look((pointer = latlng));
    this.map.on("mousemove", (event) => point(event.latlng));
    this.map.getContainer().addEventListener("mouseleave", () => point(null));
    // With the keyboard, the cell in the middle of the map is the one pointed at.
    this.map.on("moveend", () => this.map.getContainer().matches(":focus-visible") && point(this.map.getCenter()));
  }
}

function describe({ price, estimated, restriction }) {
  if (restriction === "zone") return gettext("Closed by a no-fly zone");
  if (restriction === "pad") return gettext("A reserved pad is not auctioned");
  if (price && estimated) return fill(gettext("This cell costs about %(price)s (an estimate)"), { price: yen(price) });
  if (price) return fill(gettext("This cell costs at least %(price)s"), { price: yen(price) });
  if (restriction === "other_zone") return gettext("The no-fly zone does not apply at this height and time");
  return price === null ? gettext("Outside your service area") : gettext("No known cost");
}
