import { el } from "../lib/dom.js";
import { askAndPost, field, reasonField } from "./parts.js";

/** Wires control/weather_stop.html. The zones' page follows, as it lists whom to call. */
export function offerWeatherStop() {
  const button = document.querySelector("[data-weather-stop]");
  button.addEventListener("click", async () => {
    const reason = reasonField();
    reason.querySelector("input").value = gettext("Unsafe weather");
    const stopped = await askAndPost(button.dataset.weatherStop, {
      title: gettext("Stop all flying now?"),
      body: [
        el(
          "p",
          {},
          gettext(
            "Every flight in this time, in any auction, is revoked and credited, and its company is told at once. Lifting the stop early does not give flights back.",
          ),
        ),
        field(gettext("For how many minutes"), {
          name: "minutes",
          type: "number",
          min: 1,
          max: 1440,
          value: 60,
          required: true,
        }),
        reason,
      ],
      confirm: gettext("Stop all flying"),
      danger: true,
    });
    if (stopped) location.assign(button.dataset.next);
  });
}
