import { byId, setText, toast, whileBusy } from "../lib/dom.js";
import { fill } from "../lib/format.js";
import { post } from "../lib/http.js";
import { OutlineSketch } from "./outline.js";
import { askAndPost, reasonField } from "./parts.js";
import { Preview } from "./preview.js";

/** The list of caps being edited. The current one takes clicks on the map, and is the one plotted. */
export class CapEditor {
  #list = byId("cap-list");
  #current = null;
  #added = 0;
  #applied;

  constructor(room) {
    Object.assign(this, {
      room,
      sketch: new OutlineSketch(room.map),
      preview: new Preview(room, (limit) => this.#limitMissions(limit)),
    });
    this.#list.addEventListener("submit", (event) => event.preventDefault());
    this.#list.addEventListener("focusin", (event) => this.#choose(event.target.closest(".cap")));
    this.#list.addEventListener("input", () => this.#edited());
    this.#list.addEventListener(
      "click",
      (event) => event.target.matches("[data-remove]") && this.#remove(event.target.form),
    );
    this.#onClick("add-cap", () => this.#add());
    this.#onClick("preview-caps", () => this.preview.ask(this.#fields(), this.#cards.indexOf(this.#current)));
    byId("share-form").addEventListener("submit", (event) => {
      event.preventDefault();
      this.#attempt("find-cap", () => this.preview.ask(this.#fields(), -1, byId("max-share").value));
    });
    this.#onClick("apply-caps", () => this.#apply());
    room.map.on("click", ({ latlng }) => this.#areaBox && OutlineSketch.type(this.#areaBox, latlng));
    room.events.addEventListener("tab", () => this.sketch.show(this.#areaBox));
    this.#choose(this.#cards[0]);
    this.#applied = this.#fields().join();
    this.#draw();
  }

  get #cards() {
    return [...this.#list.children];
  }

  get #areaBox() {
    const fields = this.#current?.elements;
    return this.room.tab === "caps" && fields?.kind.value === "area_cells" ? fields.area : null;
  }

  #fields() {
    return this.#cards.map((card) => new URLSearchParams(new FormData(card)).toString());
  }

  #onClick(id, work) {
    byId(id).addEventListener("click", () => this.#attempt(id, work));
  }

  #attempt(id, work) {
    return whileBusy(byId(id), async () => {
      setText(byId("caps-problem"), "");
      try {
        await work();
      } catch (refusal) {
        setText(byId("caps-problem"), refusal.message);
      }
    });
  }

  /** Puts in the cap that a preview found, in place of any other on each company's missions. */
  #limitMissions(limit) {
    for (const card of this.#cards) {
      if (card.elements.kind.value === "missions" && !card.elements.company.value) card.remove();
    }
    this.#add();
    this.#cards.at(-1).elements.limit.value = limit;
    this.#draw();
    byId("apply-caps").focus();
  }

  #add() {
    const card = byId("blank-cap").content.firstElementChild.cloneNode(true);
    this.#added++;
    for (const name of ["id", "for", "aria-describedby"]) {
      for (const part of card.querySelectorAll(`[${name}]`))
        part.setAttribute(name, `${part.getAttribute(name)}-${this.#added}`);
    }
    this.#list.append(card);
    card.elements.kind.focus();
    this.#edited();
  }

  #remove(card) {
    card.remove();
    byId("add-cap").focus();
    this.#choose(this.#cards[0]);
    this.#edited();
  }

  #choose(card) {
    this.#current = card;
    this.#draw();
  }

  #edited() {
    this.preview.clear();
    this.#draw();
  }

  #draw() {
    this.#cards.forEach((card, index) => {
      setText(card.querySelector("h2"), fill(gettext("Cap %(number)s"), { number: index + 1 }));
      card.classList.toggle("current", card === this.#current);
      for (const part of card.querySelectorAll("[data-kinds]")) {
        part.hidden = part.disabled = !part.dataset.kinds.split(" ").includes(card.elements.kind.value);
      }
    });
    byId("no-caps").hidden = this.#cards.length > 0;
    byId("caps-unsaved").hidden = this.#fields().join() === this.#applied;
    this.sketch.show(this.#areaBox);
  }

  async #apply() {
    const { controls, feed } = this.room;
    const caps = this.#fields();
    const replacing = byId("caps").dataset.ids;
    const reply =
      feed.auction.state === "draft"
        ? await post(`${controls}caps`, { replacing, cap: caps })
        : await askAndPost(`${controls}caps`, {
            title: gettext("Change the caps now?"),
            body: reasonField(),
            confirm: gettext("Apply and announce"),
            extra: [["replacing", replacing], ...caps.map((cap) => ["cap", cap])],
          });
    if (!reply) return;
    byId("caps").dataset.ids = reply.ids;
    setText(byId("caps-warnings"), reply.warnings.join(" "));
    this.#applied = caps.join();
    this.#edited();
    toast(gettext("The caps are applied."));
    await feed.catchUp();
  }
}
