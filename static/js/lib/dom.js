export const byId = (id) => document.getElementById(id);

/** An element. Strings become text nodes, so whatever users typed stays text. */
export function el(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (name === "style") Object.assign(element.style, value);
    else if (value != null && value !== false) element.setAttribute(name, value === true ? "" : value);
  }
  element.append(...children.flat().filter((child) => child != null && child !== false));
  return element;
}

export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

export function toast(message, kind = "") {
  const note = el("p", { class: `note ${kind}` }, message);
  byId("toasts").append(note);
  setTimeout(() => note.remove(), kind === "error" ? 9000 : 5000);
}

/** Run the work behind a button once at a time, with a spinner. The button keeps the focus. */
export async function whileBusy(button, work) {
  if (button.getAttribute("aria-busy")) return undefined;
  button.setAttribute("aria-busy", "true");
  try {
    return await work();
  } finally {
    button.removeAttribute("aria-busy");
  }
}

/** Calls at most once in `milliseconds`, and always after the last request. */
export function throttled(milliseconds, work) {
  let waiting = false;
  let last = -Infinity;
  const run = () => {
    [waiting, last] = [false, performance.now()];
    work();
  };
  return () => {
    if (!waiting) setTimeout(run, Math.max(0, last + milliseconds - performance.now()));
    waiting = true;
  };
}
