import { byId, el } from "../lib/dom.js";
import { fill, price, yen } from "../lib/format.js";
import { COLOURS, latLng } from "../map/city.js";

const wins = ({ quote, value }) => Boolean(quote?.price) && value >= quote.price;

/** Numbers the different tracks among some flights: "Route 1", "Route 2"… */
export function routeNamer(flights) {
  const tracks = [...new Set(flights.map(({ track }) => String(track)))];
  return ({ track }) => fill(gettext("Route %(route)s"), { route: tracks.indexOf(String(track)) + 1 });
}

/** The planned flights with their quotes: a table, and lines on the map. */
export class Options {
  all = [];

  constructor(desk, onEditRoute) {
    Object.assign(this, { desk, onEditRoute });
    this.layer = L.featureGroup();
    desk.events.addEventListener("tab", () => (desk.tab === "new" ? this.layer.addTo(desk.map) : this.layer.remove()));
  }

  get ticked() {
    return this.all.filter((option) => option.ticked && option.value >= 1);
  }

  clear() {
    this.all = [];
    this.layer.clearLayers();
    byId("options").hidden = true;
  }

  show({ options, notice }) {
    this.all = options.map((option) => ({ ...option, ticked: true }));
    this.#draw(notice);
    const { map, heatmap } = this.desk;
    map.fitBounds(this.layer.getBounds(), { maxZoom: Math.max(14.5, map.getZoom()), padding: [40, 40] });
    heatmap.showTime(options[0].departure);
    byId("options-title").focus({ preventScroll: true });
    byId("options").scrollIntoView({ block: "start" });
  }

  /** A find outside the times that the operator gave is not ticked for them. */
  addCheaper({ options, notice }) {
    const latest = Math.max(
      ...this.all.filter((option) => !option.found).map((option) => Date.parse(option.departure)),
    );
    const fresh = options.filter(({ token }) => !this.all.some((option) => option.token === token));
    const least = (list) => Math.min(...list.map((option) => option.quote?.price ?? Infinity));
    const cheaper = least(fresh) < least(this.all);
    this.all.push(
      ...fresh.map((option) => ({ ...option, found: true, ticked: Date.parse(option.departure) <= latest })),
    );
    const outcome = cheaper
      ? fill(gettext("Found a way that wins from %(price)s. Tick the new flights whose times suit you."), {
          price: yen(least(fresh)),
        })
      : gettext("Nothing cheaper was found within your value. Try a wider span of departures.");
    this.#draw(notice || outcome);
  }

  revalue(options, values) {
    options.forEach((option, index) => (option.value = values[index]));
    if (this.all.length) this.#draw(byId("options-notice").textContent);
  }

  #draw(notice) {
    this.layer.clearLayers();
    const route = routeNamer(this.all);
    byId("option-rows").replaceChildren(...this.all.map((option) => this.#row(option, route(option))));
    byId("options-notice").textContent = notice;
    byId("options").hidden = false;
    this.#drawVerdict();
  }

  #drawVerdict() {
    const priced = this.ticked.filter((option) => option.quote?.price);
    const [nearest] = priced.sort((a, b) => a.quote.price - a.value - (b.quote.price - b.value));
    const verdict = byId("options-verdict");
    verdict.className = nearest && wins(nearest) ? "note" : "note warning";
    if (!nearest) verdict.textContent = "";
    else if (wins(nearest)) verdict.textContent = gettext("At your value this mission wins right now.");
    else {
      const sentence = gettext(
        "Your value is %(short)s short of winning right now. Try “Find a cheaper way”, or bid anyway: losing costs nothing.",
      );
      verdict.textContent = fill(sentence, { short: yen(nearest.quote.price - nearest.value) });
    }
  }

  #row(option, route) {
    const { map, clock, setting } = this.desk;
    const { quote } = option;
    const style = { renderer: map.drawing, color: COLOURS.ink, weight: 3, opacity: 0.75, interactive: false };
    const line = L.polyline(option.track.map(latLng), style).addTo(this.layer);
    const stress = (on) => () =>
      line.setStyle(on ? { color: COLOURS.winning, weight: 6, opacity: 1 } : style).bringToFront();
    const tick = el("input", {
      type: "checkbox",
      checked: option.ticked,
      onchange: () => this.#drawVerdict((option.ticked = tick.checked)),
    });
    const about = [route, setting.layers > 1 && `${Math.round(option.height_m)} m`, option.found && gettext("new")];
    const name = el(
      "span",
      {},
      `${clock.exact(option.departure)}–`,
      el("wbr"),
      clock.exact(option.arrival),
      el("br"),
      el("span", { class: "soft" }, about.filter(Boolean).join(" · ")),
    );
    const priceText = quote?.price
      ? `${wins(option) ? "✓" : "✕"} ${price(quote.price, quote.proven)}`
      : gettext("cannot win");
    return el(
      "tr",
      { onmouseenter: stress(true), onmouseleave: stress(false), onfocusin: stress(true), onfocusout: stress(false) },
      el("td", {}, el("label", { class: "row" }, tick, name)),
      el("td", { class: "number" }, option.value >= 1 ? yen(option.value) : "–"),
      el("td", { class: `number ${wins(option) ? "wins" : "short"}` }, quote ? priceText : "–"),
      el("td", { class: "number" }, quote?.price ? price(quote.bill, quote.proven) : "–"),
      el(
        "td",
        { class: "number" },
        el("button", { class: "plain small", onclick: () => this.onEditRoute(option.track) }, gettext("Edit")),
      ),
    );
  }
}
