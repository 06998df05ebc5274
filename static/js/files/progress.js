import { byId, setText } from "../lib/dom.js";
import { count } from "../lib/format.js";
import { get } from "../lib/http.js";

const POLL_MS = 700;
const bar = byId("progress");

for (;;) {
  try {
    const { state, done, total, paused } = await get(bar.dataset.url);
    if (state !== bar.dataset.state) break;
    Object.assign(bar, { max: total || 1, value: done });
    setText(byId("count"), `${count(done)} / ${count(total)}`);
    setText(byId("problem"), paused ? gettext("Bidding is paused. The rest will be bid when it resumes.") : "");
  } catch (refusal) {
    if (["not_found", "signed_out"].includes(refusal.code)) break;
    setText(byId("problem"), gettext("Reconnecting… What you see may be out of date."));
  }
  await new Promise((resolve) => setTimeout(resolve, POLL_MS));
}
location.reload();
