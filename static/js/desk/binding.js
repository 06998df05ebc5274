import { el } from "../lib/dom.js";

export const bindingNote = () =>
  el("p", { class: "note" }, gettext("A bid is binding. You can raise it later, but not lower or withdraw it. You pay only if you win, and never more than you bid."));

/** A warning that has to be ticked off before the dialog's form can be sent. */
export const typoCheck = (warning) =>
  el(
    "div",
    { class: "note warning stack", role: "alert" },
    el("strong", {}, warning),
    el("label", {}, el("input", { type: "checkbox", name: "confirmed", required: true }), " ", gettext("The value is right")),
  );
