// Small comforts for forms. Everything works without them.
document.addEventListener("click", async ({ target }) => {
  if (!target.matches("[data-copy]")) return;
  const source = document.getElementById(target.dataset.copy);
  source.select();
  // Without TLS there is no clipboard, and the text stays selected for Ctrl-C.
  await navigator.clipboard?.writeText(source.value).then(() => (target.textContent = "Copied"));
});
