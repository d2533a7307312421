// Small comforts for forms. Everything works without them.
document.addEventListener("click", async ({ target }) => {
  if (target.matches("[data-print-page]")) print();
  if (!target.matches("[data-copy]")) return;
  const source = document.getElementById(target.dataset.copy);
  source.select();
  // Without TLS there is no clipboard, and the text stays selected for Ctrl-C.
  await navigator.clipboard?.writeText(source.value).then(() => (target.textContent = "Copied"));
});

// Buttons that need a script stay hidden without one.
for (const button of document.querySelectorAll("[data-print-page], [data-keys]")) button.hidden = false;

// What is typed into a form with `data-draft` outlasts its tab, until the form is sent.
for (const box of document.querySelectorAll("[data-draft] textarea")) {
  const key = `draft ${box.form.dataset.draft} ${box.name}`;
  box.value ||= localStorage.getItem(key) ?? "";
  box.addEventListener("input", () =>
    box.value ? localStorage.setItem(key, box.value) : localStorage.removeItem(key),
  );
  box.form.addEventListener("submit", () => localStorage.removeItem(key));
}
