import { byId } from "./dom.js";

/** Wires up a tab list, with arrow keys. Returns a function that shows a panel by its id. */
export function tabs(list, onShow = () => {}) {
  const buttons = [...list.querySelectorAll("[role=tab]")];
  const panelId = (button) => button.getAttribute("aria-controls");
  function show(id) {
    for (const button of buttons) {
      const shown = panelId(button) === id;
      button.setAttribute("aria-selected", shown);
      button.tabIndex = shown ? 0 : -1;
      byId(panelId(button)).hidden = !shown;
    }
    onShow(id);
  }
  buttons.forEach((button, index) => {
    button.addEventListener("click", () => show(panelId(button)));
    button.addEventListener("keydown", (event) => {
      const target = { ArrowLeft: index - 1, ArrowRight: index + 1, Home: 0, End: -1 }[event.key];
      if (target === undefined) return;
      const next = buttons.at(target % buttons.length);
      next.focus();
      show(panelId(next));
    });
  });
  return show;
}
