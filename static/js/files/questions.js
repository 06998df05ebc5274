import { byId, el } from "../lib/dom.js";
import { fill } from "../lib/format.js";

/** The form's questions: which are shown, and what is wrong with their answers. */
export class Questions {
  constructor(form) {
    this.form = form;
    this.fields = form.elements;
  }

  /** Answers about one file are never carried over to the next. */
  reset(lines) {
    this.form.reset();
    const named = ({ name }, index) =>
      el(
        "option",
        { value: index },
        name ? `${index + 1}. ${name}` : fill(gettext("Route %(route)s"), { route: index + 1 }),
      );
    this.fields.line.replaceChildren(this.fields.line.options[0], ...lines.map(named));
    this.show({ questions: [] });
  }

  show({ questions, ground_matters: groundMatters, home_elevation_m: elevation }) {
    const shown = new Set(questions);
    if (groundMatters) shown.add("ground");
    if (shown.has("departure")) shown.add("pace");
    if (shown.has("takeoff") && this.fields.takeoff.value === "elsewhere") shown.add("takeoff_place");
    for (const part of this.form.querySelectorAll("[data-question]")) part.hidden = !shown.has(part.dataset.question);
    const sentence = gettext("The file puts the take-off point at %(metres)s m.");
    byId("home-elevation").textContent = elevation ? fill(sentence, { metres: Math.round(elevation) }) : "";
  }

  #isShown(field) {
    return field.name && !field.closest("[data-question][hidden]");
  }

  /** An answer that can no longer be seen no longer counts. */
  get answers() {
    return [...this.fields].filter((field) => this.#isShown(field)).map(({ name, value }) => [name, value]);
  }

  get anyShown() {
    return Boolean(this.form.querySelector("[data-question]:not([hidden])"));
  }

  /** Beside its field where it has one. A question that is merely open is a problem only once the user insists. */
  showProblem(problem, { insist = false } = {}) {
    byId("problem").textContent = "";
    byId("field-problem")?.remove();
    for (const field of this.fields)
      ["aria-invalid", "aria-errormessage"].forEach((name) => field.removeAttribute(name));
    if (!problem || (problem.code === "unanswered" && !insist)) return;
    const typedPlace = problem.field === "takeoff" && this.#isShown(this.fields.takeoff_place);
    const field = typedPlace ? this.fields.takeoff_place : this.form.querySelector(`[name="${problem.field}"]`);
    if (!field || !this.#isShown(field)) {
      byId("problem").textContent = problem.message;
      if (insist) byId("problem").scrollIntoView({ block: "nearest" });
      return;
    }
    const message =
      problem.code === "unanswered" ? gettext("The file does not say, so this needs an answer.") : problem.message;
    if (field.closest("details")) field.closest("details").open = true;
    field.setAttribute("aria-invalid", "true");
    field.setAttribute("aria-errormessage", "field-problem");
    (field.closest(".columns") ?? field).after(
      el("p", { id: "field-problem", class: "problem small", role: "alert" }, message),
    );
    if (insist) field.focus();
  }
}
