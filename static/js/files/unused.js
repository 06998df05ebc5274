import { el } from "../lib/dom.js";

/** What parts/unused.html shows, for a preview that a script fetches. */
export function unusedNote(groups) {
  if (!groups.length) return [];
  const line = ({ reason, count, names }) =>
    el("p", { class: "small" }, `${reason} (${count}): ${names.join(", ")}${count > names.length ? ", …" : ""}`);
  const heading = el("strong", {}, gettext("In the file, but not used"));
  return [el("div", { class: "note", "data-unused": true }, heading, groups.map(line))];
}
