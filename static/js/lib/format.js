const language = document.documentElement.lang;

export const count = (number) => number.toLocaleString("en-US");
export const yen = (amount) => `¥${count(amount)}`;
/** A price that rests on an unproven optimum is marked as an estimate. */
export const price = (amount, proven) => (proven ? yen(amount) : `≈ ${yen(amount)}`);
/** Fills the `%(name)s` blanks of a translated sentence. */
export const fill = (sentence, blanks) => interpolate(sentence, blanks, true);

/** Times on the auction's clock, wherever the browser is. */
export function clockFor(timeZone, slotSeconds = 60) {
  const options = { timeZone, hour: "2-digit", minute: "2-digit", hourCycle: "h23" };
  const minutes = new Intl.DateTimeFormat(language, options);
  const time = (moment) => minutes.format(new Date(moment));
  const seconds = new Intl.DateTimeFormat(language, { ...options, second: "2-digit" });
  // Where slots split minutes, two of them would otherwise read the same.
  const exact = (moment) => (slotSeconds % 60 ? seconds : minutes).format(new Date(moment));
  // English has no short name for most zones; the zone's own language usually does.
  const zoneName = (moment) => {
    const names = ["en-US", "ja-JP", "en-GB"].map(
      (locale) =>
        new Intl.DateTimeFormat(locale, { timeZone, timeZoneName: "short" })
          .formatToParts(new Date(moment))
          .find((part) => part.type === "timeZoneName").value,
    );
    return names.find((name) => !/\d/.test(name)) ?? names[0];
  };
  const names = new Map();
  const zone = (moment) => {
    const hour = Math.floor(new Date(moment) / 3_600_000);
    if (!names.has(hour)) names.set(hour, zoneName(moment));
    return names.get(hour);
  };
  return {
    time,
    exact,
    zone,
    labelled: (moment) => `${time(moment)} ${zone(moment)}`,
    span: (from, to) => `${exact(from)}–${exact(to)} ${zone(from)}`,
  };
}

export function duration(milliseconds) {
  const seconds = Math.max(0, Math.ceil(milliseconds / 1000));
  const [hours, minutes] = [Math.floor(seconds / 3600), Math.floor(seconds / 60) % 60];
  const two = (number) => String(number).padStart(2, "0");
  return hours ? `${hours}:${two(minutes)}:${two(seconds % 60)}` : `${minutes}:${two(seconds % 60)}`;
}
