import { el, throttled } from "./dom.js";
import { get } from "./http.js";

/** Fill a field's datalist with the places whose names fit what is typed. */
export function suggestPlaces(field) {
  const suggest = async () => {
    const { places } = await get("/places", { q: field.value }).catch(() => ({ places: [] }));
    field.list.replaceChildren(...places.map((name) => el("option", { value: name })));
  };
  field.addEventListener("input", throttled(200, suggest));
}
