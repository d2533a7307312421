// Small comforts for forms. Everything works without them.
document.addEventListener("click", async ({ target }) => {
  if (target.matches("[data-print-page]")) print();
  if (!target.matches("[data-copy]")) return;
  const source = document.getElementById(target.dataset.copy);
  if (source.select) source.select();
  else getSelection().selectAllChildren(source);
  // Without TLS there is no clipboard, and the text stays selected for Ctrl-C.
  const text = source.value ?? source.textContent;
  await navigator.clipboard?.writeText(text).then(() => (target.textContent = "Copied"));
});

// A button that deletes at one press asks first.
document.addEventListener("submit", (event) => {
  const question = event.submitter?.dataset.confirm;
  if (question && !confirm(question)) event.preventDefault();
});

// A form that asks Amazon can take seconds, so its button shows that it was pressed.
addEventListener("submit", ({ target, submitter, defaultPrevented }) => {
  if (target.getAttribute("method") === "post" && !defaultPrevented) submitter?.classList.add("pressed");
});
addEventListener("pageshow", () => {
  for (const button of document.querySelectorAll(".pressed")) button.classList.remove("pressed");
});

// A form that failed opens at its first fault.
document.querySelector('form[method="post"] [aria-invalid="true"]')?.focus();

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
