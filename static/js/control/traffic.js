import { el } from "../lib/dom.js";
import { count, fill } from "../lib/format.js";
import { COLOURS, latLng, tooltip } from "../map/city.js";
import { hubMark } from "../map/setting.js";

const IN_THE_AIR = { color: COLOURS.winning, weight: 3.5 };
const TO_LEAVE = { color: COLOURS.winning, weight: 1.3 };
const STOPPED = { color: COLOURS.losing, weight: 3.5, dashArray: "1 6", interactive: false };

/** Hubs, and the flights that have not landed. */
export function trafficLayer(map, { flights, hubs }, when) {
  const line = ({ track, in_the_air, company, name, departure }) =>
    L.polyline(track.map(latLng), { renderer: map.drawing, ...(in_the_air ? IN_THE_AIR : TO_LEAVE) }).bindTooltip(
      () => tooltip(`${company} · ${name} · ${when(departure)}`),
      { sticky: true },
    );
  const mark = (hub) => hubMark(map, hub, `${hub.company__name} · ${hub.name}`);
  return L.layerGroup([...flights.toReversed().map(line), ...hubs.map(mark)]);
}

export const stoppedLines = (map, calls) =>
  calls.flatMap(({ flights }) =>
    flights.map(({ track }) => L.polyline(track.map(latLng), { renderer: map.drawing, ...STOPPED })),
  );

/** The companies to call, the most urgent first, each with its flights. */
export function callList(calls, when) {
  if (!calls.length) return null;
  const flight = ({ name, departure, in_the_air }) =>
    el(
      "li",
      {},
      `${when(departure)} ${name} `,
      in_the_air && el("span", { class: "badge revoked" }, gettext("In the air")),
    );
  const entry = ({ company, phone, emails, flights, count: all }) =>
    el(
      "div",
      {},
      el("strong", {}, company),
      el(
        "p",
        {},
        phone ? el("a", { href: `tel:${phone.replace(/[^+\d]/g, "")}` }, phone) : gettext("No phone number given"),
        emails.map((email) => ` · ${email}`),
      ),
      el(
        "ul",
        {},
        flights.map(flight),
        all > flights.length &&
          el("li", {}, fill(gettext("and %(count)s more"), { count: count(all - flights.length) })),
      ),
    );
  return el("div", { class: "calls stack small" }, el("h2", {}, gettext("Companies to call")), calls.map(entry));
}
