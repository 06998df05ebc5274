import { byId, el, setText, throttled, toast } from "../lib/dom.js";
import { count, fill, yen } from "../lib/format.js";
import { get } from "../lib/http.js";
import { standingName } from "../live/words.js";
import { askAndPost, reasonField } from "./parts.js";

const MAX_LISTED = 25;
const REDRAW_MS = 500;

const companyOf = (feed, mission) => feed.account.companies.find(({ id }) => id === mission.company)?.name ?? "";
const comparable = (text) => text.normalize("NFKC").toLowerCase();

export const describeMission = ({ feed }, mission) =>
  `${mission.name} · ${companyOf(feed, mission)} · ${yen(mission.value)}`;

export function showMissionSearch(room) {
  const { feed } = room;
  let listed = "";
  function draw() {
    if (room.tab !== "bids") return;
    const words = comparable(byId("mission-search").value).split(/\s+/);
    const found = [...feed.missions.values()].filter((mission) => {
      const text = comparable(`#${mission.id} ${mission.name} ${companyOf(feed, mission)}`);
      return words.every((word) => text.includes(word));
    });
    const shown = found.sort((a, b) => a.id - b.id).slice(0, MAX_LISTED);
    const counts = fill(gettext("Showing %(shown)s of %(found)s"), {
      shown: count(shown.length),
      found: count(found.length),
    });
    setText(byId("mission-count"), found.length ? counts : gettext("No mission found."));
    if (
      listed === (listed = shown.map((mission) => `${mission.id} ${mission.stamp} ${feed.standingOf(mission)}`).join())
    )
      return;
    const focused = document.activeElement.id;
    byId("mission-list").replaceChildren(...shown.map((mission) => missionRow(room, mission)));
    if (focused) byId(focused)?.focus();
  }
  byId("mission-search").addEventListener("input", draw);
  room.events.addEventListener("tab", draw);
  feed.on("change", throttled(REDRAW_MS, draw));
}

function missionRow(room, mission) {
  const { feed, clock } = room;
  const standing = feed.standingOf(mission);
  const facts = [
    `#${mission.id}`,
    companyOf(feed, mission),
    clock.labelled(mission.departure),
    mission.value && yen(mission.value),
  ].filter(Boolean);
  return el(
    "li",
    {},
    el("div", { class: "grow" }, el("strong", {}, mission.name), el("p", { class: "soft small" }, facts.join(" · "))),
    el("span", { class: `badge ${standing}` }, standingName(standing, feed.auction.state)),
    el(
      "button",
      { id: `bids-of-${mission.id}`, class: "small", onclick: () => openMission(room, mission) },
      gettext("Bids"),
    ),
  );
}

/** Lists a mission's bids, to void those that are ticked. */
export async function openMission(room, mission) {
  const { feed, clock } = room;
  let bids;
  try {
    ({ bids } = await get(`${room.controls}missions/${mission.id}`));
  } catch (refusal) {
    return toast(refusal.message, "error");
  }
  if (document.querySelector("dialog")) return undefined;
  const voidable = ["open", "paused", "closed"].includes(feed.auction.state) && bids.some((bid) => !bid.void_reason);
  const row = (bid) =>
    el(
      "li",
      {},
      el(
        "label",
        {},
        voidable && el("input", { type: "checkbox", name: "bid", value: bid.id, disabled: Boolean(bid.void_reason) }),
        `#${bid.id} · ${clock.span(bid.departure, bid.arrival)} · ${yen(bid.value)}`,
      ),
      bid.winning &&
        el("span", { class: `badge ${mission.standing}` }, standingName(mission.standing, feed.auction.state)),
      bid.void_reason ? el("span", { class: "badge void", title: bid.void_reason }, standingName("void")) : null,
    );
  const list = el("ul", { class: "plain-list short", tabindex: 0 }, bids.map(row));
  const tickAll = () => list.querySelectorAll("input:enabled").forEach((box) => (box.checked = true));
  const voided = await askAndPost(`${room.controls}void`, {
    title: describeMission(room, mission),
    body: [
      list,
      voidable &&
        bids.length > 1 &&
        el("div", {}, el("button", { type: "button", class: "small", onclick: tickAll }, gettext("Select all"))),
      voidable && reasonField(gettext("The company will read this. A voided bid cannot be restored.")),
    ],
    confirm: voidable && gettext("Void the ticked bids"),
    danger: true,
  });
  return voided && feed.catchUp();
}
