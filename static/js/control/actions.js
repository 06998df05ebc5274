import { el } from "../lib/dom.js";
import { fill } from "../lib/format.js";
import { askAndPost, field, reasonField } from "./parts.js";

const say = (text) => el("p", {}, text);

/** The dialog behind each of the Run tab's buttons. */
const QUESTIONS = {
  open: ({ feed, clock }) => ({
    title: gettext("Open for bids?"),
    body: [
      say(
        fill(gettext("The admitted companies can bid until %(time)s. The settings can no longer be edited."), {
          time: clock.labelled(feed.auction.closes_at),
        }),
      ),
      ...[...document.querySelectorAll("[data-before-opening]")].map((note) =>
        el("p", { class: "note warning" }, note.textContent),
      ),
    ],
    confirm: pgettext("verb", "Open"),
  }),
  close: () => ({
    title: gettext("Close bidding now?"),
    body: say(gettext("The bids placed so far decide the result. An auction cannot be reopened.")),
    confirm: gettext("Close bidding"),
  }),
  pause: () => ({
    title: gettext("Pause bidding?"),
    body: [say(gettext("Bids already placed stand. No more are taken until you resume.")), reasonField()],
    confirm: gettext("Pause"),
  }),
  resume: ({ feed, clock }) => ({
    title: gettext("Resume bidding?"),
    body: [
      reasonField(),
      field(
        fill(gettext("New closing time (%(zone)s)"), { zone: clock.zone(feed.auction.closes_at) }),
        { name: "closes_at", type: "datetime-local" },
        fill(gettext("Leave it blank to keep %(time)s."), { time: clock.labelled(feed.auction.closes_at) }),
      ),
    ],
    confirm: gettext("Resume"),
  }),
  cancel: () => ({
    title: gettext("Cancel this auction?"),
    body: [say(gettext("Nothing is sold and nothing is owed. This cannot be undone.")), reasonField()],
    confirm: gettext("Yes, sell nothing"),
    dismiss: gettext("No, keep it"),
    danger: true,
  }),
  repeat: ({ setting }) => {
    const minutes = Math.max(5, Math.round((new Date(setting.ends_at) - new Date(setting.starts_at)) / 60_000));
    const number = { type: "number", required: true };
    return {
      title: gettext("Repeat this auction?"),
      body: [
        say(
          gettext(
            "Each repeat has the same settings, caps and companies, with every time moved on. It opens by itself.",
          ),
        ),
        field(gettext("Minutes between auctions"), { ...number, name: "every_minutes", min: 5, value: minutes }),
        field(gettext("Minutes of bidding"), {
          ...number,
          name: "bidding_minutes",
          min: 2,
          value: Math.ceil(minutes * 0.75),
        }),
      ],
      confirm: gettext("Repeat"),
    };
  },
};

export function wireActions(room) {
  for (const button of document.querySelectorAll("[data-action]")) {
    const { action, next } = button.dataset;
    button.addEventListener("click", async () => {
      if (!(await askAndPost(room.controls + action, QUESTIONS[action](room)))) return;
      if (next) location.assign(next);
      else await room.feed.catchUp();
      if (button.hidden) document.querySelector("[role=tab][aria-selected=true]").focus();
    });
  }
}
