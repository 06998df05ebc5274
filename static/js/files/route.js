import { BidKey, bindingNote, typoCheck } from "../desk/binding.js";
import { ask } from "../lib/dialog.js";
import { byId, el, whileBusy } from "../lib/dom.js";
import { count, fill, price, yen } from "../lib/format.js";
import { post } from "../lib/http.js";
import { unusedNote } from "../lib/unused.js";
import { auctionPage } from "../live/page.js";
import { Drawing } from "./drawing.js";
import { Questions } from "./questions.js";
import { showSideView } from "./side_view.js";
import { tooLarge } from "./size.js";

const TYPING_MS = 600;
const NOT_GEOMETRY = ["value", "name"];

const { url, map, clock, feed, setting } = await auctionPage();
const form = byId("route-form");
const fields = form.elements;
const questions = new Questions(form);
const drawing = new Drawing(map);
let file = null; // its bytes as they were chosen, whatever happens to it on disk
let flight = null;
const bidKey = new BidKey();
let edits = 0;
let typing;

function send(step, extra = {}) {
  const data = new FormData();
  for (const [name, value] of [...questions.answers, ...Object.entries(extra)]) data.append(name, value);
  if (step !== "review") data.append("file", file, "route");
  return post(`${url}route/${step}`, data);
}

async function showingRefusals(work) {
  const begun = edits;
  try {
    await work();
  } catch (refusal) {
    if (!refusal.code) throw refusal;
    if (begun === edits) questions.showProblem(refusal, { insist: true });
  }
}

function forgetFile() {
  outdate();
  form.hidden = byId("placed").hidden = byId("reading").hidden = true;
  byId("notice").textContent = byId("heights").textContent = "";
  byId("unused").replaceChildren();
  questions.showProblem(null);
}

async function openFile(chosen) {
  const begun = edits;
  if (tooLarge(byId("file"))) return questions.showProblem({ message: tooLarge(byId("file")) });
  byId("reading").hidden = false;
  try {
    const bytes = new Blob([await chosen.arrayBuffer()]);
    if (begun !== edits) return undefined;
    file = bytes;
    const held = await send("read");
    if (begun !== edits) return undefined;
    bidKey.renew();
    questions.reset(held.lines);
    fields.name.value = chosen.name.replace(/\.[^.]*$/, "").slice(0, 100);
    drawing.showFile(held);
    byId("notice").textContent = held.notice;
    byId("unused").replaceChildren(unusedNote(held.unused) ?? "");
    return await check();
  } finally {
    if (begun === edits) byId("reading").hidden = true;
  }
}

function outdate() {
  edits++;
  clearTimeout(typing);
  showFlight(null);
  showSideView(null);
}

const geometryAnswers = () =>
  String(questions.answers.filter(([name, value]) => value && !NOT_GEOMETRY.includes(name)));

async function check({ insist = false } = {}) {
  const [begun, sent] = [edits, geometryAnswers()];
  const reply = await send("check");
  if (begun !== edits) return undefined;
  questions.show(reply);
  byId("notes").replaceChildren(...reply.notes.map((note) => el("p", { class: "note small" }, note)));
  byId("heights").textContent = reply.heights.join(" ");
  // Showing or hiding a question can change which answers count.
  if (sent !== geometryAnswers()) return check({ insist });
  form.hidden = !reply.flight && !questions.anyShown;
  const continuing = document.activeElement === byId("continue");
  showFlight(reply.flight);
  showSideView(reply.side_view, byId(reply.flight ? "facts" : "problem"));
  if (reply.at) drawing.markFault(reply.at);
  questions.showProblem(reply.problem, { insist });
  if (reply.flight && (insist || continuing)) fields.value.focus();
  return undefined;
}

const figures = (facts) => facts.map(([term, fact]) => el("div", {}, el("dt", {}, term), el("dd", {}, fact)));
const flightFacts = () => [
  [gettext("In the air"), clock.span(flight.departure, flight.arrival)],
  [gettext("Above the ground"), fill(gettext("up to %(metres)s m"), { metres: Math.ceil(flight.highest_m) })],
];

function showFlight(found) {
  flight = found;
  byId("flight").hidden = !flight;
  byId("continue").hidden = Boolean(flight);
  byId("quote").textContent = "";
  drawing.showFlight(flight);
  if (flight)
    byId("facts").replaceChildren(...figures([...flightFacts(), [gettext("Cells of airspace"), count(flight.cells)]]));
}

async function showPrice() {
  const begun = edits;
  const { quote, notice } = await send("price");
  if (begun !== edits) return;
  const sentence = gettext("Right now it wins from %(price)s, and your whole bill would become %(bill)s.");
  byId("quote").className = quote?.price ? "note" : "note warning";
  if (!quote) byId("quote").textContent = notice;
  else if (!quote.price)
    byId("quote").textContent = gettext("This flight cannot win at any price: it would pass one of your limits.");
  else
    byId("quote").textContent = fill(sentence, {
      price: price(quote.price, quote.proven),
      bill: price(quote.bill, quote.proven),
    });
  byId("place-bid").scrollIntoView({ block: "nearest" });
}

async function confirmBid() {
  const begun = edits;
  questions.showProblem(null);
  const { value, warning } = await send("review");
  if (begun !== edits) return;
  let mission;
  await ask({
    title: fill(gettext("Bid on “%(name)s”?"), { name: fields.name.value }),
    body: [
      el("dl", { class: "figures" }, figures([[gettext("Your bid"), yen(value)], ...flightFacts()])),
      bindingNote(),
      warning && typoCheck(warning),
    ],
    confirm: gettext("Place binding bid"),
    onConfirm: async () => {
      mission = await bidKey.use((key) => send("bid", { key, value }));
      showPlaced(mission);
    },
  });
  if (mission) byId("placed").focus();
}

function showPlaced({ name, value }) {
  const placed = flight;
  forgetFile();
  drawing.showFlight(placed);
  byId("file").value = "";
  byId("placed-text").textContent = fill(gettext("Your bid of %(value)s on “%(name)s” is placed."), {
    name,
    value: yen(value),
  });
  byId("placed").hidden = false;
}

function answered() {
  outdate();
  typing = setTimeout(() => showingRefusals(check), TYPING_MS);
}

const press = (id, work) => whileBusy(byId(id), () => showingRefusals(work));

function proceed() {
  clearTimeout(typing);
  press("continue", () => check({ insist: true }));
}

byId("file").addEventListener("click", ({ target }) => (target.value = "")); // so that a mended file can be chosen again
byId("file").addEventListener("change", ({ target }) => {
  forgetFile();
  drawing.clear();
  if (target.files.length) showingRefusals(() => openFile(target.files[0]));
});
form.addEventListener("input", ({ target }) => {
  if (target === fields.line) drawing.chooseLine(target.value ? Number(target.value) : null);
  if (!NOT_GEOMETRY.includes(target.name)) answered();
});
form.addEventListener("submit", (event) => {
  event.preventDefault();
  if (flight) press("place-bid", confirmBid);
  else proceed();
});
byId("continue").addEventListener("click", proceed);
byId("see-price").addEventListener("click", () => press("see-price", showPrice));
map.on("click", ({ latlng }) => {
  if (fields.takeoff_place.closest("[hidden]")) return;
  fields.takeoff_place.value = `${latlng.lat.toFixed(6)}, ${latlng.lng.toFixed(6)}`;
  answered();
});

fields.departure.after(
  el(
    "p",
    { class: "help" },
    fill(gettext("Departures: %(span)s"), { span: clock.span(setting.starts_at, setting.ends_at) }),
  ),
);
feed.on("change", () => (byId("shut").hidden = feed.takingBids));
feed.start();
byId("file").disabled = false;
