// Optional enhancements for forms: copy and print buttons, confirmations and saved drafts.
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

// A button with `data-confirm` asks for confirmation before it submits.
document.addEventListener("submit", (event) => {
  const question = event.submitter?.dataset.confirm;
  if (question && !confirm(question)) event.preventDefault();
});

// A form that calls Amazon can take seconds, so its button shows that it was pressed.
addEventListener("submit", ({ target, submitter, defaultPrevented }) => {
  if (target.getAttribute("method") === "post" && !defaultPrevented) submitter?.classList.add("pressed");
});
addEventListener("pageshow", () => {
  for (const button of document.querySelectorAll(".pressed")) button.classList.remove("pressed");
});

// A form with errors opens with the focus on its first invalid field.
document.querySelector('form[method="post"] [aria-invalid="true"]')?.focus();

// Buttons that need a script stay hidden without one.
for (const button of document.querySelectorAll("[data-print-page], [data-keys]")) button.hidden = false;

// Text typed into a form with `data-draft` is kept in localStorage until the form is submitted.
for (const box of document.querySelectorAll("[data-draft] textarea")) {
  const key = `draft ${box.form.dataset.draft} ${box.name}`;
  box.value ||= localStorage.getItem(key) ?? "";
  box.addEventListener("input", () =>
    box.value ? localStorage.setItem(key, box.value) : localStorage.removeItem(key),
  );
  box.form.addEventListener("submit", () => localStorage.removeItem(key));
}
