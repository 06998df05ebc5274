/** The server's refusal, or a failure to reach it, as a sentence to show. */
export class Refusal extends Error {
  constructor({ code, message, field = null }) {
    super(message);
    Object.assign(this, { code, field });
  }
}

async function request(url, options) {
  let response;
  try {
    response = await fetch(url, {
      signal: AbortSignal.timeout(options.method ? 90_000 : 20_000),
      ...options,
      headers: { Accept: "application/json", "X-CSRFToken": document.body.dataset.csrf },
    });
  } catch {
    throw new Refusal({
      code: "offline",
      message: gettext("The server did not answer. Check your connection and try again."),
    });
  }
  const body = await response.json().catch(() => null);
  if (response.ok && body) return body;
  throw new Refusal(
    body?.error ?? { code: "failed", message: gettext("That did not work. Reload the page and try again.") },
  );
}

export const get = (url, query) => request(query ? `${url}?${new URLSearchParams(query)}` : url, {});

/** `fields` is a FormData, or an object whose arrays become repeated fields. */
export function post(url, fields = {}) {
  // Daphne refuses a multipart body with no parts.
  if (fields instanceof FormData) return request(url, { method: "POST", body: [...fields].length ? fields : null });
  const pairs = Object.entries(fields).flatMap(([name, value]) => [value].flat().map((each) => [name, each]));
  return request(url, { method: "POST", body: new URLSearchParams(pairs) });
}
