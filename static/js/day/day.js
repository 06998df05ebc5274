import { byId } from "../lib/dom.js";
import { suggestPlaces } from "../lib/places.js";

const REFRESH_MS = 5000;
const live = byId("live");
const stale = byId("stale");
let drawn = live.innerHTML;

suggestPlaces(byId("id_destination"));

async function refresh() {
  const response = await fetch(live.dataset.url, { signal: AbortSignal.timeout(20_000) });
  const fresh = new DOMParser().parseFromString(await response.text(), "text/html").getElementById("live");
  if (fresh.innerHTML === drawn) return;
  drawn = fresh.innerHTML;
  const focused = live.contains(document.activeElement) && document.activeElement.href;
  live.replaceChildren(...fresh.childNodes);
  [...live.querySelectorAll("a")].find((link) => link.href === focused)?.focus({ preventScroll: true });
}

for (;;) {
  await new Promise((resolve) => setTimeout(resolve, REFRESH_MS));
  if (document.hidden) continue;
  stale.hidden = await refresh().then(
    () => true,
    () => false,
  );
}
