// Optional enhancements for forms: copy and print buttons, confirmations, saved drafts and ticks.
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

// In a form with `data-ticks`: a box that ticks all rows or none, and buttons that need a tick.
// A button's `data-label`, such as "Send # to Amazon", counts the ticked rows as its `data-noun`.
for (const every of document.querySelectorAll("[data-ticks] thead .tick input")) {
  const { form } = every;
  const boxes = [...form.querySelectorAll("tbody .tick input")];
  const buttons = [...form.elements].filter((one) => one.matches("button"));

  const show = () => {
    const ticked = boxes.filter((box) => box.checked).length;
    for (const button of buttons) {
      const { label, noun } = button.dataset;
      const counted = `${ticked.toLocaleString("en")} ${noun}${ticked === 1 ? "" : "s"}`;
      if (label) button.textContent = label.replace("#", counted);
      button.disabled = !ticked;
    }
    every.checked = ticked > 0 && ticked === boxes.length;
    every.indeterminate = ticked > 0 && !every.checked;
    document.getElementById("unticked")?.toggleAttribute("hidden", every.checked);
  };

  every.hidden = false;
  form.addEventListener("change", ({ target }) => {
    if (target === every) for (const box of boxes) box.checked = every.checked;
    show();
  });
  addEventListener("pageshow", show); // Back restores the ticks
}
