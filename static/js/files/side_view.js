import { byId } from "../lib/dom.js";
import { fill } from "../lib/format.js";

const [WIDTH, HEIGHT] = [360, 180];
const PLOT = { left: 32, right: 352, top: 8, bottom: 160 };

function svg(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

/** About four round numbers between two. */
function ticks(least, most) {
  const power = 10 ** Math.floor(Math.log10((most - least) / 4));
  const step = power * [1, 2, 5, 10].find((factor) => (most - least) / (power * factor) <= 5);
  const first = Math.ceil(least / step);
  return Array.from({ length: Math.floor(most / step) - first + 1 }, (_, index) => (first + index) * step);
}

/** Each point is metres along the way, the ground, and the flight's least and greatest height above it. */
function chart({ points, layers, layer_m: layerM }) {
  if (!points.at(-1)[0]) points = [...points, [10, ...points.at(-1).slice(1)]]; // straight up and down
  const length = points.at(-1)[0];
  const least = Math.min(...points.map(([, ground, low]) => ground + Math.min(low, 0))) - 10;
  const most = Math.max(...points.map(([, ground, , high]) => ground + Math.max(high, layers * layerM)));
  const x = (metres) => PLOT.left + ((PLOT.right - PLOT.left) * metres) / length;
  const y = (metres) => PLOT.bottom - ((PLOT.bottom - PLOT.top) * (metres - least)) / (most - least);
  const line = (height) => points.map((point) => `${x(point[0]).toFixed(1)},${y(point[1] + height(point)).toFixed(1)}`);
  const band = (name, low, high) =>
    svg("polygon", { class: name, points: [...line(high), ...line(low).reverse()].join(" ") });
  const layer = (_, index) =>
    band(
      "layer",
      () => index * layerM,
      () => (index + 1) * layerM,
    );
  const label = (text, attributes) => svg("text", attributes, text);
  const hit = points.find(([, , , high]) => high < -1);
  const summary = fill(gettext("Side view: %(kilometres)s km, up to %(metres)s m above the ground."), {
    kilometres: (length / 1000).toFixed(1),
    metres: Math.ceil(Math.max(...points.map(([, , , high]) => high))),
  });
  return svg(
    "svg",
    { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": summary },
    svg("g", {}, ...Array.from({ length: layers }, layer)),
    band(
      "land",
      ([, ground]) => least - ground,
      () => 0,
    ),
    band(
      "flown",
      ([, , low]) => low,
      ([, , , high]) => high,
    ),
    hit ? svg("circle", { class: "hit", cx: x(hit[0]), cy: y(hit[1] + hit[3]), r: 6 }) : "",
    ...ticks(least, most).map((metres) => label(metres, { x: PLOT.left - 4, y: y(metres) + 4, "text-anchor": "end" })),
    ...ticks(0, length * 0.95).map((metres) =>
      label(`${metres / 1000} km`, { x: x(metres), y: HEIGHT - 5, "text-anchor": "middle" }),
    ),
  );
}

export function showSideView(view, above) {
  above?.after(byId("side-view"));
  byId("side-view").hidden = !view;
  byId("side-chart").replaceChildren(...(view ? [chart(view)] : []));
  byId("side-caption").textContent = view?.caption ?? "";
}
