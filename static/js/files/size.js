import { fill } from "../lib/format.js";

/** A sentence if the chosen file is past the limit, so that it is refused before it is sent. */
export function tooLarge(input) {
  const most = Number(input.dataset.mostBytes);
  return input.files[0]?.size > most
    ? fill(gettext("The file is larger than %(limit)s MB."), { limit: most / 1e6 })
    : "";
}
