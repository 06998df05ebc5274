import { byId, setText } from "../lib/dom.js";
import { get } from "../lib/http.js";

const EVERY_MS = 10_000;
const MAX_SHOWN = 99;
const badge = byId("unread");

async function refresh() {
  if (document.hidden) return;
  try {
    const { unread } = await get(badge.dataset.url);
    setText(badge.firstElementChild, unread > MAX_SHOWN ? `${MAX_SHOWN}+` : String(unread));
    badge.hidden = !unread;
  } catch (refusal) {
    if (refusal.code === "signed_out") clearInterval(timer); // any other failure: the next turn tries again
  }
}

const timer = setInterval(refresh, EVERY_MS);
document.addEventListener("visibilitychange", refresh);
refresh();
