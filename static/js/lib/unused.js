import { el } from "./dom.js";
import { count } from "./format.js";

/** What a file holds that was not used, as parts/unused.html shows it. Null if there is nothing. */
export function unusedNote(groups) {
  const line = ({ reason, count: all, names }) =>
    el("p", { class: "small" }, `${reason}: ${names.join(", ")}${all > names.length ? `, … (${count(all)})` : ""}`);
  const heading = el("strong", {}, gettext("In the file, but not used"));
  return groups.length ? el("div", { class: "note warning", "data-unused": true }, heading, groups.map(line)) : null;
}
