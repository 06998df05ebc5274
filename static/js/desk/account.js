import { byId, el, setText } from "../lib/dom.js";
import { count, fill, price, yen } from "../lib/format.js";
import { showTally } from "../live/tally.js";
import { CAP_KINDS } from "../live/words.js";

/** The figures at the top of the desk, and the tab that explains the bill and the limits. */
export function showAccount({ feed }) {
  feed.on("change", () => {
    const { account, auction } = feed;
    const { bill, tally } = account;
    const settled = auction.state === "settled";
    const amount = bill ? price(bill.amount, bill.proven || settled) : "–";
    const current = bill?.revision === feed.resultRevision;
    const won = [...feed.missions.values()].filter((mission) => mission.standing === "winning");

    setText(byId("won-count"), tally ? count(tally.flights) : `${count(won.length)} / ${count(feed.missions.size)}`);
    setText(byId("bill-amount"), tally ? yen(tally.to_pay) : amount);
    setText(byId("bill-total"), amount);
    setText(byId("bill-worth"), yen(account.value_won));
    setText(byId("bill-kept"), current ? price(account.value_won - bill.amount, bill.proven || settled) : "…");
    setText(byId("bill-state"), billState(bill, current, settled));
    byId("bill-amount").classList.toggle("soft", !current);
    byId("after-close").hidden = !settled;
    showTally(tally);
    if (tally) {
      setText(byId("won-label"), pgettext("count", "Flights"));
      setText(byId("bill-label"), gettext("To pay"));
    }
    byId("limits").replaceChildren(...limits(feed));
  });
}

function billState(bill, current, settled) {
  if (bill && !current) {
    return gettext("This is the bill from before the latest bids. The new one is being worked out.");
  }
  if (bill && !bill.proven) {
    return settled
      ? gettext("This is what you pay. It comes from the best plans that the search found, with and without you.")
      : gettext("This bill is an estimate. It can still move as the search finds better plans, with and without you.");
  }
  return bill ? gettext("This bill is exact and up to date.") : "";
}

function limits({ account, missions }) {
  const { quota, exposure } = byId("limits").dataset;
  const offered = [...missions.values()].reduce((sum, mission) => sum + mission.value, 0);
  const used = gettext("%(used)s of %(limit)s used");
  return [
    ...account.caps.map((cap) => gauge(CAP_KINDS[cap.kind], cap.used, cap.limit, used)),
    !account.caps.length && el("p", { class: "soft" }, gettext("No cap limits what you can win.")),
    gauge(gettext("Quotes"), account.quotes_left, Number(quota), gettext("%(used)s of %(limit)s left")),
    exposure && gauge(gettext("Total value of your missions (¥)"), offered, Number(exposure), used),
  ].filter(Boolean);
}

function gauge(name, amount, limit, sentence) {
  const figures = el("span", { class: "soft" }, fill(sentence, { used: count(amount), limit: count(limit) }));
  const bar = el("progress", { value: amount, max: limit || 1, "aria-label": name });
  return el("div", {}, el("div", { class: "row spread" }, el("span", {}, name), figures), bar);
}
