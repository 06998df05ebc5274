import { ask } from "../lib/dialog.js";
import { byId, el } from "../lib/dom.js";
import { post } from "../lib/http.js";

const BUNDLED_MAP = [
  [38.2, 140.78],
  [38.32, 140.99],
];

export const isOnBundledMap = (bounds) => bounds.intersects(BUNDLED_MAP);

/** Shows control/map_note.html while the map is away from Sendai and has no tiles. */
export function noteBlankMap(map) {
  const draw = () => (byId("blank-map").hidden = !map.hasLayer(map.builtIn) || isOnBundledMap(map.getBounds()));
  map.on("moveend baselayerchange", draw);
  draw();
}

export function field(label, attributes, help) {
  const id = `dialog-${attributes.name}`;
  const input = el("input", { id, autocomplete: "off", "aria-describedby": help && `${id}-help`, ...attributes });
  return el(
    "div",
    { class: "field" },
    el("label", { for: id }, label),
    input,
    help && el("p", { class: "help", id: `${id}-help` }, help),
  );
}

export const reasonField = (help = gettext("Every bidder will read this. Do not name a company or its bids.")) =>
  field(gettext("Reason"), { name: "reason", required: true, maxlength: 500 }, help);

/** A dialog that posts its fields, with any `extra` ones. Resolves to the reply, or null if it was dismissed. */
export async function askAndPost(url, { extra = [], ...question }) {
  let reply = null;
  await ask({
    ...question,
    onConfirm: async (form) => {
      const fields = new FormData(form);
      for (const [name, value] of extra) fields.append(name, value);
      reply = await post(url, fields);
    },
  });
  return reply;
}

/** A row whose first cell names it and whose others are figures. */
export const tableRow = ([name, ...figures]) =>
  el(
    "tr",
    {},
    el("th", { scope: "row" }, name),
    figures.map((figure) => el("td", { class: "number" }, figure)),
  );

export function table(headings, rows) {
  const head = headings?.map((text, index) => el("th", { scope: "col", class: index ? "number" : null }, text));
  return el(
    "table",
    { class: "small" },
    head && el("thead", {}, el("tr", {}, head)),
    el("tbody", {}, rows.map(tableRow)),
  );
}

export const share = (part, whole) => (whole ? `${((100 * part) / whole).toFixed(1)}%` : "–");
export const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);
