import { byId, el, setText } from "../lib/dom.js";
import { count, duration, fill, yen } from "../lib/format.js";
import { ANNOUNCEMENTS, reasonText, STATES } from "./words.js";

const NAMES_SHOWN = 5;

/** Keeps parts/live_head.html, and #countdown if the page has one, true to the feed. */
export function showHead(feed, clock) {
  let announced = "[]";
  function draw() {
    const [state, text] = connection(feed);
    byId("connection").dataset.state = state;
    setText(byId("connection"), text);
    if (!feed.auction) return;
    byId("auction-state").className = `badge ${feed.auction.state}`;
    setText(byId("auction-state"), STATES[feed.auction.state]);
    if (announced !== (announced = JSON.stringify([feed.auction.state, feed.announcements])))
      drawAnnouncements(feed, clock);
    const left = new Date(feed.auction.closes_at) - feed.now;
    if (!byId("countdown")) return;
    setText(byId("countdown"), duration(left));
    byId("countdown").parentElement.hidden = feed.auction.state !== "open"; // the badge says the rest
  }
  feed.on("change", draw);
  feed.on("connection", draw);
  setInterval(draw, 1000);
}

function connection(feed) {
  if (feed.signedOut) return ["reconnecting", gettext("You have been signed out. Reload the page to sign in.")];
  if (feed.connected === null) return ["connecting", gettext("Connecting…")];
  if (!feed.connected || !feed.auction)
    return ["reconnecting", gettext("Reconnecting… What you see may be out of date.")];
  const { state, revision, result } = feed.auction;
  if (state === "draft" || state === "cancelled") return ["live", gettext("No bids are being taken.")];
  if (state === "closed" && feed.auction.waits_for.length)
    return ["behind", gettext("Closed · settles after the auction before it")];
  if (feed.resultRevision < revision) {
    return ["behind", gettext("Working out newer bids…")];
  }
  if (result.gap) {
    const gap = result.gap_percent ? `${result.gap_percent}%` : yen(result.gap);
    const sentences = {
      closed: gettext("Closed · searching for better · best found so far, within %(gap)s of the best possible"),
      settled: gettext("Final · best found, within %(gap)s of the best possible"),
    };
    const sentence = sentences[state] ?? gettext("Live · best found so far, within %(gap)s of the best possible");
    return [state === "closed" || !result.gap_percent ? "unproven" : "live", fill(sentence, { gap })];
  }
  if (state === "settled") return ["live", gettext("Final · the best possible result")];
  return ["live", gettext("Live · the best possible result")];
}

function drawAnnouncements({ auction, announcements, missions }, clock) {
  // Once bidding is over, "Bidding has resumed" is history and no headline.
  const outdated =
    ["closed", "settled"].includes(auction.state) && ["paused", "resumed"].includes(announcements[0]?.kind);
  const [newest, ...older] = outdated ? [null, ...announcements] : announcements;
  const names = (ids) => {
    const shown = ids.slice(0, NAMES_SHOWN).map((id) => missions.get(id)?.name);
    const more = ids.length - shown.length;
    return [...shown, more && fill(gettext("and %(count)s more"), { count: count(more) })].filter(Boolean).join(", ");
  };
  const note = ({ kind, reason, at, missions: ids }) =>
    el(
      "p",
      { class: "note warning" },
      el("strong", {}, ANNOUNCEMENTS[kind], ids.length > 0 && `: ${names(ids)}`),
      ` (${clock.labelled(at)}): `,
      reasonText(reason),
    );
  const earlier = el(
    "details",
    { class: "more" },
    el("summary", {}, gettext("Earlier announcements")),
    older.map(note),
  );
  byId("announcements").hidden = !announcements.length;
  byId("announcements").replaceChildren(...(newest ? [note(newest)] : []), ...(older.length ? [earlier] : []));
}
