import { tooLarge } from "../files/size.js";
import { byId } from "../lib/dom.js";
import { COLOURS, cityMap } from "../map/city.js";
import { noteBlankMap } from "./parts.js";

const map = cityMap();
const style = { color: COLOURS.winning, weight: 2, fillOpacity: 0.05 };
L.geoJSON(JSON.parse(byId("outlines").textContent), { renderer: map.drawing, style, interactive: false }).addTo(map);
noteBlankMap(map);
for (const input of document.querySelectorAll("input[type=file]"))
  input.addEventListener("change", () => input.setCustomValidity(tooLarge(input)));
document.querySelector("[aria-invalid=true]")?.focus();
