import { byId, setText } from "../lib/dom.js";

const STEP_MS = 900;

/** The time slider and its play button. Fires "slot" when the time moves. */
export class Playback extends EventTarget {
  #timer = null;

  constructor({ setting, clock }) {
    super();
    Object.assign(this, { setting, clock, slider: document.querySelector(".map-bar [type=range]") });
    this.slider.max = setting.slots - 1;
    this.slider.addEventListener("input", () => this.#moved());
    byId("play").addEventListener("click", () => (this.#timer ? this.#pause() : this.#play()));
    this.#moved();
  }

  get slot() {
    return Number(this.slider.value);
  }

  /** A slot's start and end, in milliseconds. */
  span(slot = this.slot) {
    const start = (index) => Date.parse(this.setting.starts_at) + index * this.setting.slot_seconds * 1000;
    return [start(slot), start(slot + 1)];
  }

  goTo(slot) {
    this.slider.value = slot;
    this.slider.dispatchEvent(new Event("input")); // the heatmap listens to the same slider
  }

  goToTime(moment) {
    const [first, second] = this.span(0);
    this.goTo(Math.floor((Date.parse(moment) - first) / (second - first)));
  }

  #moved() {
    const time = this.clock.span(...this.span());
    setText(document.querySelector(".slot-time"), time);
    this.slider.setAttribute("aria-valuetext", time);
    this.dispatchEvent(new Event("slot"));
  }

  #play() {
    const last = this.setting.slots - 1;
    if (this.slot === last) this.goTo(0);
    byId("play").setAttribute("aria-pressed", "true");
    this.#timer = setInterval(() => (this.slot < last ? this.goTo(this.slot + 1) : this.#pause()), STEP_MS);
  }

  #pause() {
    clearInterval(this.#timer);
    this.#timer = null;
    byId("play").setAttribute("aria-pressed", "false");
  }
}
