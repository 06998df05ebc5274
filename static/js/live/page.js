import { byId, toast } from "../lib/dom.js";
import { clockFor } from "../lib/format.js";
import { get } from "../lib/http.js";
import { cityMap } from "../map/city.js";
import { Heatmap } from "../map/heatmap.js";
import { drawSetting, fitRegion } from "../map/setting.js";
import { Feed } from "./feed.js";
import { showHead } from "./head.js";

const RETRY_MS = 9000;

/**
 * What every map of an auction has: its region, zones and hubs and, where the page includes their parts,
 * the live head and the heatmap. Add listeners to the feed, then call `feed.start()`.
 */
export async function auctionPage() {
  const url = byId("main").dataset.auction;
  const map = cityMap();
  const setting = await settingFrom(url);
  const clock = clockFor(setting.time_zone, setting.slot_seconds);
  const feed = new Feed(url);
  let drawn = drawSetting(map, setting);
  fitRegion(map, setting);

  // New zones and new caps are announced, and opening fixes the airspace.
  let version = null;
  feed.on("change", async () => {
    const before = version;
    version = `${feed.auction.airspace} ${feed.announcements[0]?.at}`;
    if (before === null || before === version) return;
    Object.assign(setting, await settingFrom(url));
    drawn.remove();
    drawn = drawSetting(map, setting);
  });
  if (byId("connection")) showHead(feed, clock);
  const heatmap = byId("heat-slot") && new Heatmap({ url, map, setting, clock, feed });
  return { url, map, setting, clock, feed, heatmap };
}

async function settingFrom(url) {
  for (;;) {
    try {
      return await get(`${url}setting`);
    } catch (refusal) {
      toast(refusal.message, "error");
      await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
    }
  }
}
