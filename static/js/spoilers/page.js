/** Waits for the first check. Findings are never swapped under someone who is reading them. */
const POLL_MS = 2000;
const report = document.getElementById("report");
const problem = document.getElementById("problem");

async function fetchReport() {
  const response = await fetch(location.href, { signal: AbortSignal.timeout(20_000) });
  if (response.redirected) location.reload(); // signed out
  const page = new DOMParser().parseFromString(await response.text(), "text/html");
  return page.getElementById("report");
}

while (report.querySelector("[data-waiting]")) {
  await new Promise((resolve) => setTimeout(resolve, POLL_MS));
  const fresh = await fetchReport().catch(() => null);
  problem.textContent = fresh ? "" : gettext("The server did not answer. Trying again.");
  const progress = fresh?.querySelector("progress");
  if (progress) report.querySelector("progress").value = progress.value;
  else if (fresh) report.replaceChildren(...fresh.childNodes);
}
