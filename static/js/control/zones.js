import { byId, el, setText, toast, whileBusy } from "../lib/dom.js";
import { clockFor, count, fill } from "../lib/format.js";
import { get, post } from "../lib/http.js";
import { tabs } from "../lib/tabs.js";
import { unusedNote } from "../lib/unused.js";
import { cityMap, latLng, tooltip } from "../map/city.js";
import { zoneShape } from "../map/zones.js";
import { NEW_AREA_STYLE, OutlineSketch } from "./outline.js";
import { askAndPost, noteBlankMap, reasonField } from "./parts.js";
import { callList, stoppedLines, trafficLayer } from "./traffic.js";
import { offerWeatherStop } from "./weather.js";

const MAX_LISTED = 50;
const TRAFFIC_MS = 30_000;
const FAULTY_STYLE = { ...NEW_AREA_STYLE, fill: false };
const FIT = { padding: [60, 60], maxZoom: 15, animate: false };

const { url, near = "", region, timeZone } = byId("zones").dataset;
const map = cityMap();
const renderer = map.drawing;
const sketch = new OutlineSketch(map);
const reviewed = L.featureGroup().addTo(map);
const stopped = L.layerGroup().addTo(map);
const drawn = byId("draw")?.querySelector("form").elements; // a regulator's page has no forms
const clock = clockFor(timeZone);
const day = new Intl.DateTimeFormat(document.documentElement.lang, { timeZone, dateStyle: "medium" });
const when = (moment) => moment && `${day.format(new Date(moment))} ${clock.labelled(moment)}`;

function limitsOf({ floor_m, ceiling_m, starts, ends }) {
  const blanks = { floor: Math.floor(floor_m), ceiling: Math.ceil(ceiling_m), starts: when(starts), ends: when(ends) };
  const open = floor_m ? gettext("Above %(floor)s m") : gettext("Every height");
  const parts = [
    ceiling_m === null ? open : gettext("%(floor)s–%(ceiling)s m"),
    starts && gettext("from %(starts)s"),
    ends
      ? new Date(ends) < Date.now()
        ? gettext("ended %(ends)s")
        : gettext("until %(ends)s")
      : gettext("until lifted"),
  ];
  return parts
    .filter(Boolean)
    .map((part) => fill(part, blanks))
    .join(" · ");
}

function effectOf({ name, state, flights }) {
  const sentence =
    state === "settled"
      ? gettext("“%(name)s” has settled. Flights that will be revoked and credited: %(flights)s.")
      : gettext(
          "The winners of “%(name)s” will be worked out again. Winning flights that will lose their route: %(flights)s.",
        );
  return el("p", { class: "note warning" }, fill(sentence, { name, flights: count(flights) }));
}

function showZones(form, { zones, effects, calls, unused, warnings, fault_count }) {
  for (const { volume } of zones)
    L.geoJSON(volume.outline, { renderer, style: NEW_AREA_STYLE, interactive: false }).addTo(reviewed);
  for (const line of stoppedLines(map, calls)) line.addTo(stopped);
  const row = ({ name, volume }) =>
    el("li", {}, el("div", {}, el("strong", {}, name), el("p", { class: "soft small" }, limitsOf(volume))));
  const unaffected = gettext("No auction in progress is affected. If one should be, check the place and the times.");
  const parts = [
    el("h2", {}, fill(gettext("New zones: %(count)s"), { count: count(zones.length) })),
    el("ul", { class: "plain-list short", tabindex: 0 }, zones.slice(0, MAX_LISTED).map(row)),
    unusedNote(unused),
    ...warnings.map((warning) => el("p", { class: "note warning" }, warning)),
    ...(effects.length ? effects.map(effectOf) : [el("p", { class: "note" }, unaffected)]),
    callList(calls, when),
  ];
  form.querySelector("[data-review]").replaceChildren(...parts.filter(Boolean));
  form.querySelector("[data-preview]").hidden = true;
  const add = form.querySelector("[data-add]");
  setText(add, fault_count ? gettext("Put only these in force") : gettext("Put in force"));
  add.hidden = false;
  if (!fault_count) add.focus(); // or it would scroll the faults out of sight
}

function showFaults(form, { faults, fault_count }) {
  const heading = el("strong", {}, fill(gettext("Faults: %(count)s"), { count: count(fault_count) }));
  const lines = faults.map(({ message }) => el("p", {}, message));
  form.querySelector("[data-problem]").replaceChildren(heading, ...lines);
  const placed = faults.filter(({ at }) => at);
  for (const { at, rings } of placed) {
    for (const ring of rings) L.polygon(ring.map(latLng), { ...FAULTY_STYLE, renderer }).addTo(reviewed);
    const label = { permanent: placed.length === 1, direction: "top", offset: [0, -15] };
    L.marker(latLng(at), { icon: L.divIcon({ className: "fault-mark", iconSize: [30, 30] }), keyboard: false })
      .bindTooltip(tooltip(gettext("The fault is here")), label)
      .addTo(reviewed);
  }
}

/** Only what was previewed can be put in force, so any edit takes the preview away. */
function reviewBeforeAdding(form) {
  let edits = 0;
  let hasFaults = false;
  const forget = () => {
    edits++;
    reviewed.clearLayers();
    stopped.clearLayers();
    for (const part of form.querySelectorAll("[data-problem], [data-review]")) part.replaceChildren();
    form.querySelector("[data-add]").hidden = true;
    form.querySelector("[data-preview]").hidden = false;
  };
  form.addEventListener("input", forget);
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    whileBusy(form.querySelector("[data-preview]"), async () => {
      forget();
      const asked = edits;
      try {
        const found = await post(`${url}preview?auction=${near}`, new FormData(form));
        if (asked !== edits) return;
        hasFaults = found.fault_count > 0;
        if (hasFaults) showFaults(form, found);
        if (found.zones.length) showZones(form, found);
        map.fitBounds(reviewed.getBounds(), FIT);
      } catch (refusal) {
        setText(form.querySelector("[data-problem]"), refusal.message);
      }
    });
  });
  form.querySelector("[data-add]").addEventListener("click", async () => {
    const added = await askAndPost(`${url}add?auction=${near}`, {
      title: gettext("Put in force now?"),
      body: [
        el("p", {}, gettext("It takes effect at once. Lifting it later does not give flights back.")),
        ...(hasFaults
          ? [el("p", { class: "note warning" }, gettext("The zones with faults stay open to flights."))]
          : []),
        reasonField(),
      ],
      confirm: gettext("Put in force"),
      danger: true,
      extra: [...new FormData(form), ...(hasFaults ? [["skip_faults", "on"]] : [])],
    });
    if (added) showListAgain();
  });
  return forget;
}

function showListAgain() {
  history.replaceState(null, "", `${url}?auction=${near}`);
  location.reload();
}

async function showZonesInForce() {
  const { zones } = await get(`${url}outlines`);
  for (const { id, volume, ...zone } of zones) {
    const shape = zoneShape(map, { ...zone, outline: volume.outline });
    if (!volume.ends || new Date(volume.ends) > Date.now()) shape.addTo(map);
    const row = document.querySelector(`[data-zone="${id}"]`);
    if (!row) continue;
    setText(row.querySelector("[data-limits]"), limitsOf(volume));
    row.querySelector("[data-show]")?.addEventListener("click", () => {
      map.fitBounds(shape.addTo(map).getBounds(), FIT).getContainer().scrollIntoView({ block: "nearest" });
      shape.openTooltip();
    });
  }
}

let traffic = L.layerGroup();
async function showTraffic() {
  const found = await get(`${url}traffic`);
  traffic.remove();
  traffic = trafficLayer(map, found, when).addTo(map);
  for (const group of [stopped, reviewed]) group.invoke("bringToFront");
  const calls = callList(found.calls, when);
  if (calls?.textContent !== byId("calls").textContent) byId("calls").replaceChildren(calls ?? "");
}

async function lift({ zone, name }) {
  const lifted = await askAndPost(`${url}${zone}/lift`, {
    title: fill(gettext("Lift “%(name)s”?"), { name }),
    body: [
      el(
        "p",
        {},
        gettext(
          "Its airspace goes back on sale at once, and the companies are told. Revoked flights can then be booked again.",
        ),
      ),
      reasonField(gettext("Your name and this reason go on the record.")),
    ],
    confirm: gettext("Lift the zone"),
  });
  if (lifted) showListAgain();
}

function drawSketch() {
  const circle = drawn.shape.value === "circle";
  byId("radius").hidden = !circle;
  sketch.show(byId("draw").hidden ? null : drawn.points, circle ? Number(drawn.radius_m.value) || 0 : null);
}

function offerChanges() {
  const forgetters = [...document.querySelectorAll("[role=tabpanel] form")].map(reviewBeforeAdding);
  const showTab = tabs(document.querySelector("[role=tablist]"), () => {
    for (const forget of forgetters) forget();
    drawSketch();
  });
  byId("draw").addEventListener("input", drawSketch);
  byId("id_file").addEventListener("change", ({ target }) => target.files.length && target.form.requestSubmit());
  map.on(
    "click",
    ({ latlng }) =>
      byId("draw").hidden || OutlineSketch.type(drawn.points, latlng, { replace: drawn.shape.value === "circle" }),
  );
  for (const button of document.querySelectorAll("[data-lift]"))
    button.addEventListener("click", () => lift(button.closest("li").dataset));
  offerWeatherStop();
  showTab(location.hash === "#draw" ? "draw" : "list");
}

if (region) map.fitBounds(JSON.parse(region), { animate: false });
if (drawn) offerChanges();
noteBlankMap(map);
const complain = (refusal) => toast(refusal.message, "error");
showZonesInForce().then(showTraffic).catch(complain);
setInterval(() => document.hidden || showTraffic().catch(complain), TRAFFIC_MS);
