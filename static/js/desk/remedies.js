/** What a mission can do to win. Each takes (desk, missions, button) and resolves to whether it bid. */
import { ask } from "../lib/dialog.js";
import { el, toast, whileBusy } from "../lib/dom.js";
import { count, fill, price, yen } from "../lib/format.js";
import { post } from "../lib/http.js";
import { bindingNote, typoCheck } from "./binding.js";

const LATER_MINUTES = [3, 6, 9, 15, 30];
const ids = (missions) => missions.map((mission) => mission.id);

export async function raiseToWin(desk, chosen, button) {
  const missions = chosen.filter((mission) => mission.standing === "losing");
  if (!missions.length) return toast(gettext("None of these missions is losing."));
  let needs;
  try {
    needs = await whileBusy(button, () => post(`${desk.url}desk/to-win`, { missions: ids(missions) }));
  } catch (refusal) {
    if (!["quote_quota", "quotes_busy", "too_large_to_quote", "not_from_hub"].includes(refusal.code))
      return toast(refusal.message, "error");
    return askRaise(
      desk,
      missions.map((mission) => ({ mission })),
      [el("p", { class: "note warning" }, refusal.message)],
    );
  }
  if (!needs) return false;
  const lines = missions.map((mission) => ({ ...needs.missions.find((need) => need.id === mission.id), mission }));
  const [first] = lines;
  const notes = [
    lines.length > 1
      ? gettext(
          "Each value wins right now, though in a large batch a lower one may too. Raise only if the flight is worth that much to you.",
        )
      : gettext(
          "The value filled in is the least that wins right now. Raise only if the flight is worth that much to you.",
        ),
  ];
  if (lines.length > 1)
    notes.push(gettext("Each is priced on its own, so missions that want the same airspace cannot all win."));
  else if (first.value)
    notes.push(fill(gettext("Your whole bill would become %(bill)s."), { bill: price(first.bill, first.proven) }));
  if (lines.some(({ value }) => value === undefined)) {
    notes.push(
      gettext("A box is empty where the flight is too large for a quote, or does not leave from one of your hubs."),
    );
  }
  if (missions.some((mission) => mission.loss_reason === "own_flight")) {
    notes.push(
      gettext(
        "A mission displaced by your own flight wins by pushing that flight out. A later departure may let both fly.",
      ),
    );
  }
  return askRaise(
    desk,
    lines,
    notes.map((note) => el("p", {}, note)),
  );
}

export const raiseByHand = (desk, missions) =>
  askRaise(
    desk,
    missions.map((mission) => ({ mission })),
    [],
  );

/** A line's `value` is a suggestion, undefined where there is none, and null where no value can win. */
function askRaise(desk, lines, notes) {
  const possible = lines.filter(({ value }) => value !== null).map(({ mission }) => mission);
  const rows = lines.map(({ mission, value, proven = true }) => {
    const input = el("input", {
      name: `value_${mission.id}`,
      value,
      inputmode: "numeric",
      autocomplete: "off",
      "aria-label": fill(gettext("New value of %(name)s"), mission),
    });
    const last = value === null ? gettext("No value can win") : [proven ? "" : "≈ ", input];
    return el(
      "tr",
      {},
      el("th", { scope: "row" }, mission.name),
      el("td", { class: "number" }, yen(mission.value)),
      el("td", { class: "number" }, last),
    );
  });
  const head = el(
    "tr",
    {},
    el("th", {}, gettext("Mission")),
    [gettext("Now"), gettext("New value (¥)")].map((name) => el("th", { class: "number" }, name)),
  );
  const check = el("div", { hidden: true });
  const table = el(
    "table",
    { class: "tight", oninput: () => check.replaceChildren() },
    el("thead", {}, head),
    el("tbody", {}, rows),
  );
  const body = [el("div", { class: "scroll", tabindex: lines.length > 5 && 0 }, table)];
  if (possible.length > 1)
    body.push(el("p", { class: "help" }, gettext("Empty a box to leave that mission as it is.")));
  return ask({
    title: gettext("Raise your bid"),
    body: possible.length ? [...body, ...notes, bindingNote(), check] : body,
    confirm: possible.length > 0 && gettext("Raise"),
    onConfirm: async (form) => {
      const fields = Object.fromEntries(new FormData(form));
      const filled = possible.filter((mission) => fields[`value_${mission.id}`].trim());
      const { warning } = await post(`${desk.url}desk/raise`, {
        ...fields,
        missions: ids(filled.length ? filled : possible),
      });
      if (warning) {
        check.hidden = false;
        check.replaceChildren(typoCheck(warning));
        return false;
      }
      return placed(desk, gettext("Your bid is raised."));
    },
  });
}

export function addLaterDepartures(desk, missions) {
  const choices = LATER_MINUTES.map((minutes) =>
    el("option", { value: minutes, selected: minutes === 9 }, fill(gettext("%(minutes)s minutes"), { minutes })),
  );
  const minutes = el("select", { id: "later-minutes", onchange: preview }, choices);
  const outcome = el("p", { "aria-live": "polite" });
  const send = (extra) => post(`${desk.url}desk/later`, { missions: ids(missions), minutes: minutes.value, ...extra });
  let previewed; // sent back, so that a repeated confirmation cannot add still later ones
  async function preview() {
    const asked = minutes.value;
    outcome.textContent = gettext("Loading…");
    const sentence = gettext(
      "New alternatives: %(flights)s, for %(missions)s of %(chosen)s chosen. The last leaves at %(latest)s. Each mission still wins at most once.",
    );
    const text = await (previewed = send({})).then(
      (added) =>
        fill(sentence, { ...added, chosen: count(missions.length), latest: desk.clock.labelled(added.latest) }),
      (refusal) => refusal.message,
    );
    if (asked === minutes.value) outcome.textContent = text;
  }
  preview();
  return ask({
    title: gettext("Add later departures"),
    body: [
      el(
        "div",
        { class: "field" },
        el("label", { for: minutes.id }, gettext("How much later could it leave?")),
        minutes,
      ),
      outcome,
      bindingNote(),
    ],
    confirm: gettext("Add and bid"),
    onConfirm: async () =>
      placed(desk, gettext("The later departures are bid."), await send({ confirmed: (await previewed).revision })),
  });
}

function placed(desk, message) {
  toast(message);
  desk.feed.catchUp();
  return true;
}
