import { byId, el, setText } from "../lib/dom.js";
import { count, fill, yen } from "../lib/format.js";
import { get } from "../lib/http.js";
import { askAndPost, reasonField, table } from "./parts.js";

const REFRESH_MS = 2000;
const SOLVERS = { highs: "HiGHS", gurobi: "Gurobi" };

const seconds = (number, digits = 1) => fill(gettext("%(seconds)s s"), { seconds: number.toFixed(digits) });
const gapSentence = (gap) =>
  fill(gettext("The winners and bills rest on the best plans found. Each is within %(gap)s of the best possible."), {
    gap: yen(gap),
  });

export function showHealth(room) {
  let gap = null;
  let asking = false;
  async function refresh() {
    if (room.tab !== "health" || document.hidden || asking) return;
    asking = true;
    try {
      const health = await get(`${room.controls}health`);
      gap = health.gap_to_accept;
      setText(byId("health-problem"), problemOf(health));
      byId("gap-offer").hidden = !gap;
      if (gap) setText(byId("gap-text"), gapSentence(gap));
      byId("health-facts").replaceChildren(...facts(health));
    } catch (refusal) {
      setText(byId("health-problem"), refusal.message);
    } finally {
      asking = false;
    }
  }
  byId("accept-gap").addEventListener("click", async () => {
    await askAndPost(`${room.controls}accept-gap`, {
      title: gettext("Settle on the best found?"),
      body: [
        el("p", {}, gapSentence(gap)),
        reasonField(gettext("The gap, your name and this reason go on the record.")),
      ],
      confirm: gettext("Accept and settle"),
      extra: [["gap", gap]],
    });
    await Promise.all([refresh(), room.feed.catchUp()]);
  });
  room.events.addEventListener("tab", refresh);
  setInterval(refresh, REFRESH_MS);
}

function problemOf({ queued, worker }) {
  if (queued === null)
    return gettext(
      "The job queue does not answer. Bids and zones are still stored, but results wait. Tell whoever runs the service.",
    );
  return worker
    ? ""
    : gettext(
        "No worker has answered lately. Bids and zones are still stored, but results wait. Tell whoever runs the service.",
      );
}

function facts(health) {
  const { solves } = health;
  const waited = (lag) => (lag ? seconds(lag) : gettext("None waiting"));
  return [
    el("h2", {}, gettext("Waiting")),
    table(null, [
      [gettext("Oldest change not yet in the result"), waited(health.clearing_lag)],
      [gettext("Oldest unanswered quote"), waited(health.quote_lag)],
      [gettext("Bills being worked out"), count(health.bills_behind)],
      [gettext("Jobs queued, for all auctions"), health.queued === null ? "–" : count(health.queued)],
    ]),
    el("h2", {}, gettext("Quality of the result")),
    table(null, [
      [
        gettext("Winners"),
        health.result_gap
          ? fill(gettext("Best found, within %(gap)s of the best possible"), { gap: yen(health.result_gap) })
          : solves
            ? gettext("The best possible")
            : "–",
      ],
      [gettext("Bills that rest on a search"), count(health.unproven_bills.length)],
      ...health.unproven_bills.map((company) => [company, gettext("Estimate")]),
    ]),
    el("h2", {}, gettext("Latest calculations")),
    solves
      ? table(null, [
          [gettext("Solver"), SOLVERS[solves.solver] ?? solves.solver],
          [gettext("Median time"), seconds(solves.median, 2)],
          [gettext("Longest time"), seconds(solves.longest, 2)],
          [gettext("Stopped at the time limit"), `${count(solves.unproven)} / ${count(solves.count)}`],
        ])
      : el("p", { class: "soft" }, gettext("Nothing has been worked out yet.")),
  ];
}
