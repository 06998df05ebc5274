import { byId, setText } from "../lib/dom.js";
import { count, price, yen } from "../lib/format.js";

const sum = (accounts, amountOf) => accounts.reduce((total, account) => total + amountOf(account), 0);

export const flightsOf = (account) => account.tally?.flights ?? account.missions_won;

/** What these companies pay. Until settlement, a bill that is unproven or from before `revision` is an estimate. */
export function owed(accounts, revision) {
  if (accounts.every(({ tally }) => tally)) return yen(sum(accounts, ({ tally }) => tally.to_pay));
  if (accounts.some(({ bill }) => !bill)) return "–";
  const exact = accounts.every(({ bill }) => bill.proven && !(bill.revision < revision));
  return price(
    sum(accounts, ({ bill }) => bill.amount),
    exact,
  );
}

/** Fills parts/tally.html. The server counts, so that no two pages differ; there is no tally before settlement. */
export function showTally(tally) {
  byId("tally").hidden = !tally;
  if (!tally) return;
  for (const figure of byId("tally").querySelectorAll("[data-tally]"))
    setText(figure, count(tally[figure.dataset.tally]));
}
