// In each form with `data-ticks`: a box that ticks all or none, and buttons that need a tick.
for (const form of document.querySelectorAll("[data-ticks]")) {
  const every = form.querySelector("thead input");
  const boxes = [...form.querySelectorAll("tbody .tick input")];

  const show = () => {
    const ticked = boxes.filter((box) => box.checked).length;
    for (const button of form.querySelectorAll("button")) {
      button.disabled = !ticked;
      if (button.dataset.verb) {
        button.textContent = `${button.dataset.verb} ${ticked} shipment${ticked === 1 ? "" : "s"}`;
      }
    }
    every.checked = ticked === boxes.length;
    every.indeterminate = ticked > 0 && !every.checked;
  };

  every.hidden = false;
  form.addEventListener("change", ({ target }) => {
    if (target === every) for (const box of boxes) box.checked = every.checked;
    show();
  });
  addEventListener("pageshow", show); // Back restores the ticks
}
