import { byId } from "../lib/dom.js";
import { tooLarge } from "./size.js";

const form = byId("upload");
form?.addEventListener("submit", (event) => {
  const button = form.querySelector("button");
  byId("problem").textContent = tooLarge(byId("file"));
  if (byId("problem").textContent || button.hasAttribute("aria-busy")) event.preventDefault();
  else button.setAttribute("aria-busy", "true");
});
addEventListener("pageshow", () => form?.querySelector("button").removeAttribute("aria-busy"));
