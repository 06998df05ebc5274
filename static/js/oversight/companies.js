import { byId, el, setText } from "../lib/dom.js";
import { count, yen } from "../lib/format.js";
import { flightsOf, owed } from "../live/tally.js";

// After Okabe and Ito's palette for colour-blind readers, without the colours too pale for a line on a map.
const PALETTE = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#000000", "#e69f00", "#56b4e9"];
export const colourAt = (index) => PALETTE[index % PALETTE.length];

/** The companies' names and colours, and the table of what each wins and pays. */
export class Companies {
  #known = new Map();
  #cells = new Map();

  constructor(companies, explanationOf) {
    const table = byId("companies");
    for (const [index, { id, name }] of companies.entries()) {
      this.#known.set(id, { name, colour: colourAt(index) });
      const payment = el("a", { href: explanationOf(id) }, "–");
      table.tBodies[0].append(this.#row(id, this.label(id), payment));
    }
    table.tFoot.append(this.#row("total", gettext("Total"), el("span", {}, "–")));
    const keyed = companies.length <= PALETTE.length ? companies : [];
    byId("key").prepend(...keyed.map(({ id }) => el("li", { class: "company" }, this.label(id))));
  }

  #row(key, heading, payment) {
    const cells = [el("span", {}, "–"), el("span", {}, "–"), payment];
    this.#cells.set(key, cells);
    return el(
      "tr",
      {},
      el("th", { scope: "row" }, heading),
      cells.map((cell) => el("td", { class: "number" }, cell)),
    );
  }

  colour(id) {
    return this.#known.get(id).colour;
  }

  name(id) {
    return this.#known.get(id).name;
  }

  label(id) {
    return el("span", {}, el("span", { class: "swatch", style: { background: this.colour(id) } }), this.name(id));
  }

  show(accounts, revision) {
    const write = (key, some) => {
      const sum = (amountOf) => some.reduce((total, account) => total + amountOf(account), 0);
      const texts = [count(sum(flightsOf)), yen(sum((account) => account.value_won)), owed(some, revision)];
      this.#cells.get(key).forEach((cell, index) => setText(cell, texts[index]));
    };
    for (const account of accounts) write(account.id, [account]);
    write("total", accounts);
  }

  /** False once an admin has changed who is admitted to a draft. */
  covers(accounts) {
    return accounts.length === this.#known.size && accounts.every(({ id }) => this.#known.has(id));
  }
}
