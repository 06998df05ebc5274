import { byId, el } from "../lib/dom.js";

const ASK_AGAIN_MS = 700;
const LONG_MS = 20_000;
const STILL_WORKING = 202;

byId("print")?.addEventListener("click", () => print());
document.querySelector(".oversight-tabs [aria-current]")?.scrollIntoView({ inline: "center", block: "nearest" });
if (byId("working")) waitForWorker();

/** The page's own address says when a worker has finished. */
async function waitForWorker() {
  const slow = setTimeout(() => (byId("working-long").hidden = false), LONG_MS);
  let response = null;
  while (!response || response.status === STILL_WORKING) {
    await new Promise((resolve) => setTimeout(resolve, ASK_AGAIN_MS));
    response = await fetch(location.href, { headers: { Accept: "application/json" } }).catch(() => null);
  }
  clearTimeout(slow);
  if (!response.ok) {
    const refusal = (await response.json().catch(() => null))?.error?.message;
    say("note error", refusal ?? gettext("That did not work. Reload the page and try again."));
    return;
  }
  // A download leaves this page on show.
  if (response.headers.has("Content-Disposition")) say("note", gettext("Your download is ready."));
  location.reload();
}

function say(kind, message) {
  byId("working").replaceChildren(el("p", { class: kind }, message));
}
