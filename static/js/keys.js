const secret = document.getElementById("secret");
if (secret) {
  // Makes a reload fetch the list, where it would post the form again and make a second key.
  history.replaceState(null, "", location.href);
  secret.select();
  const copy = document.getElementById("copy");
  copy.hidden = !navigator.clipboard;
  copy.addEventListener("click", async () => {
    await navigator.clipboard.writeText(secret.value);
    copy.textContent = gettext("Copied");
  });
}
