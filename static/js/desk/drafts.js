import { byId, el, toast } from "../lib/dom.js";
import { get, post } from "../lib/http.js";

/** Forms saved for later, shared by everyone in the company. */
export class Drafts {
  constructor(desk, form, onOpen) {
    Object.assign(this, { form, onOpen });
    this.url = `${desk.url}desk/drafts`;
    desk.events.addEventListener("tab", () => desk.tab === "new" && this.load());
  }

  load() {
    return get(this.url).then(
      (answer) => this.#draw(answer),
      () => {},
    ); // the head says when the server is away
  }

  async save() {
    this.#draw(await post(this.url, Object.fromEntries(new FormData(this.form))));
    toast(gettext("Saved as a draft. It is not a bid."));
  }

  #open({ id, fields }) {
    // A draft may hold its times with their date.
    const [day] = fields.departure?.match(/^.+(?=T)/) ?? [fields.day || this.form.elements.day.defaultValue];
    for (const [name, text] of Object.entries({ ...fields, day, draft: id })) {
      const field = this.form.elements[name];
      field.value = field.type === "time" ? text.split("T").at(-1) : text;
    }
    this.onOpen();
    this.form.elements.destination.focus();
  }

  #delete({ id }) {
    post(`${this.url}/delete`, { draft: id }).then(
      (answer) => this.#draw(answer),
      (refusal) => toast(refusal.message, "error"),
    );
  }

  #draw({ drafts }) {
    const rows = drafts.map((draft) => {
      const { name, destination, departure } = draft.fields;
      const button = (label, act) => el("button", { class: "small", onclick: act }, label);
      const actions = [
        button(gettext("Continue"), () => this.#open(draft)),
        " ",
        button(gettext("Delete"), () => this.#delete(draft)),
      ];
      return el(
        "tr",
        {},
        el("th", { scope: "row" }, name || destination || gettext("Unnamed")),
        el("td", {}, departure),
        el("td", { class: "number" }, actions),
      );
    });
    byId("draft-rows").replaceChildren(...rows);
    byId("drafts").hidden = !rows.length;
  }
}
