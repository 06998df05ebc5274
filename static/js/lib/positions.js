/** A position typed in decimal degrees, for a sketch to mirror. Only the server reads the other spellings. */
export function decimalPosition(text) {
  const numbers = text.normalize("NFKC").match(/^\s*\(?(-?\d+(?:\.\d+)?)[\s,、;/]+(-?\d+(?:\.\d+)?)\)?\s*$/);
  const [lat, lon] = numbers?.slice(1).map(Number) ?? [];
  return Math.abs(lat) <= 90 && Math.abs(lon) <= 180 ? L.latLng(lat, lon) : null;
}
