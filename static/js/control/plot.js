import { el } from "../lib/dom.js";
import { price, yen } from "../lib/format.js";
import { table } from "./parts.js";

const [WIDTH, HEIGHT] = [400, 200];
const EDGE = { right: 372, top: 12, bottom: 160 };
const CHARACTER_WIDTH = 7.5;

function svg(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children.flat());
  return element;
}

/** Total value against a cap's level, with the same figures as a table. Points come in order of level. */
export function plot(points, levelName, levelText) {
  const highestLevel = points.at(-1).level;
  const highestValue = Math.max(...points.map(({ value }) => value));
  const left = 12 + CHARACTER_WIDTH * yen(highestValue).length;
  const x = (level) => left + ((EDGE.right - left) * level) / (highestLevel || 1);
  const y = (value) => EDGE.bottom - ((EDGE.bottom - EDGE.top) * value) / (highestValue || 1);
  const chosen = x(points.find((point) => point.chosen).level);
  const picture = svg(
    "svg",
    {
      class: "plot",
      viewBox: `0 0 ${WIDTH} ${HEIGHT}`,
      role: "img",
      "aria-label": gettext("Total value against the cap's level. The figures follow."),
    },
    [0, Math.round(highestValue / 2), highestValue].flatMap((value) => [
      svg("line", { class: "rule", x1: left, x2: EDGE.right, y1: y(value), y2: y(value) }),
      svg("text", { x: left - 8, y: y(value) + 4, "text-anchor": "end" }, yen(value)),
    ]),
    spacedOut(points, x).map(({ level }) =>
      svg("text", { x: x(level), y: EDGE.bottom + 18, "text-anchor": "middle" }, levelText(level)),
    ),
    svg("text", { x: (left + EDGE.right) / 2, y: HEIGHT - 4, "text-anchor": "middle" }, levelName),
    svg("line", { class: "chosen", x1: chosen, x2: chosen, y1: EDGE.top, y2: EDGE.bottom }),
    svg("polyline", { points: points.map(({ level, value }) => `${x(level)},${y(value)}`).join(" ") }),
    points.map(({ level, value, bound }) =>
      svg("circle", { class: bound > value ? "unproven" : "", cx: x(level), cy: y(value), r: 3.5 }),
    ),
  );
  const rows = points.map(({ level, value, bound }) => [levelText(level), price(value, bound === value)]);
  return el(
    "div",
    {},
    picture,
    el("p", { class: "soft small" }, gettext("The dashed line is the level that you chose.")),
    el(
      "details",
      { class: "more" },
      el("summary", {}, gettext("The figures")),
      table([levelName, gettext("Total value")], rows),
    ),
  );
}

/** The points that have room for a label. The last always has one, since it gives the axis its scale. */
function spacedOut(points, x) {
  const apart = (lower, higher) => x(higher.level) - x(lower.level) > 60;
  const [labelled, last] = [[], points.at(-1)];
  for (const point of points) {
    if (apart(point, last) && (!labelled.length || apart(labelled.at(-1), point))) labelled.push(point);
  }
  return [...labelled, last];
}
