import { el, whileBusy } from "./dom.js";

/**
 * A modal question. `onConfirm(form)` may throw a refusal, which is shown, or return false to stay open.
 * Resolves to whether it was confirmed.
 */
export function ask({
  title,
  body,
  confirm,
  onConfirm,
  danger = false,
  dismiss = confirm ? gettext("Cancel") : gettext("Close"),
}) {
  const problem = el("p", { class: "note error", role: "alert" });
  const button = confirm && el("button", { class: danger ? "danger" : "primary" }, confirm);
  const cancel = el("button", { type: "button", onclick: () => dialog.close() }, dismiss);
  const heading = el("h2", { id: "dialog-title", tabindex: -1, autofocus: true }, title);
  const form = el("form", { class: "stack" }, heading, body, problem, el("div", { class: "row" }, button, cancel));
  const dialog = el("dialog", { "aria-labelledby": heading.id }, form);

  form.addEventListener("submit", (event) => {
    event.preventDefault();
    whileBusy(button, async () => {
      problem.textContent = "";
      try {
        if ((await onConfirm(form)) !== false) dialog.close("confirmed");
      } catch (refusal) {
        problem.textContent = refusal.message;
      }
    });
  });
  document.body.append(dialog);
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.addEventListener("close", () => {
      dialog.remove();
      resolve(dialog.returnValue === "confirmed");
    });
  });
}
