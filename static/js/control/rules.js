import { byId, setText } from "../lib/dom.js";
import { fill } from "../lib/format.js";

const form = byId("setup");
const choices = [...form.elements.rules];
const settingsOf = (choice) => Object.entries(JSON.parse(choice.dataset.settings));
const number = (name) => Number(form.elements[name].value.normalize("NFKC").replaceAll(",", ""));

function holds([name, value]) {
  const field = form.elements[name];
  return field.type === "checkbox" ? field.checked === value : number(name) === Number(value);
}

function choose(choice) {
  for (const [name, value] of settingsOf(choice)) {
    const field = form.elements[name];
    if (field.type === "checkbox") field.checked = value;
    else field.value = value ?? "";
  }
  if (choice.value === "paper") form.elements.max_gap_percent.value = ""; // it has no final search to limit
  if (choice.value === "own") form.elements.cell_m.closest("details").open = true;
}

function separation() {
  const grid = { cell: number("cell_m"), layer: number("layer_m"), slot: number("slot_seconds") };
  const apart = { metres: 2 * number("buffer_m"), seconds: 2 * number("buffer_seconds") };
  const [lowest, aircraft] = [number("lowest_cruise_m"), number("pad_movements")];
  if ([grid, apart, [lowest, aircraft]].flatMap(Object.values).some(Number.isNaN)) return [];
  let near = gettext("There is no buffer round a flight, so drones in neighbouring blocks may come very close.");
  if (apart.metres) near = gettext("Drones in the air at the same time stay at least %(metres)s m apart.");
  if (apart.metres && apart.seconds)
    near = gettext(
      "Drones stay at least %(metres)s m apart, and one passes where another was only after %(seconds)s seconds.",
    );
  const onPads = form.elements.pad_columns.checked
    ? gettext(
        "The exception is over a company's own hubs, at any height: there it keeps its own drones apart, up to %(aircraft)s at a time.",
      )
    : gettext(
        "The exception is the lowest layer at a company's own hubs: there it keeps its own drones apart, up to %(aircraft)s at a time.",
      );
  return [
    fill(
      gettext(
        "Each flight has its blocks of sky to itself: %(cell)s m across and %(layer)s m high, for %(slot)s seconds.",
      ),
      grid,
    ),
    fill(near, apart),
    aircraft && fill(onPads, { aircraft }),
    lowest && fill(gettext("Nothing cruises lower than %(lowest)s m above the ground."), { lowest }),
  ].filter(Boolean);
}

/** The fields are what is saved, so the choice that is marked follows them. */
function show(event) {
  if (choices.includes(event?.target)) choose(event.target);
  else (choices.find((choice) => settingsOf(choice).every(holds)) ?? choices.at(-1)).checked = true;
  setText(byId("separation"), separation().join(" "));
}

form.addEventListener(
  "input",
  (event) =>
    (choices.includes(event.target) || event.target.name in JSON.parse(choices[0].dataset.settings)) && show(event),
);
show();
