import { el } from "../lib/dom.js";

export const bindingNote = () =>
  el(
    "p",
    { class: "note" },
    gettext(
      "A bid is binding. You can raise it later, but not lower or withdraw it. You pay only if you win, and never more than you bid.",
    ),
  );

/** A warning that has to be ticked off before the dialog's form can be sent. */
export const typoCheck = (warning) =>
  el(
    "div",
    { class: "note warning stack", role: "alert" },
    el("strong", {}, warning),
    el(
      "label",
      {},
      el("input", { type: "checkbox", name: "confirmed", required: true }),
      " ",
      gettext("The value is right"),
    ),
  );

/** The key under which a form bids. It stays the same through retries, so that they cannot bid twice. */
export class BidKey {
  constructor() {
    this.renew();
  }

  renew() {
    this.value = [...crypto.getRandomValues(new Uint32Array(4))].join("-");
  }

  /** `send(key)` bids. If an earlier try had bid something else, the next one is a new mission. */
  async use(send) {
    try {
      return await send(this.value);
    } catch (refusal) {
      if (refusal.code === "sent_already") this.renew();
      throw refusal;
    }
  }
}
