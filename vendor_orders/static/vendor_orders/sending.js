// Shows the number of ticked POs on the Send button, and adds a box that ticks all or none.
(() => {
  const form = document.getElementById("send");
  if (!form) return;
  const button = document.querySelector("[form=send]");
  const every = form.querySelector("thead input");
  const boxes = [...form.querySelectorAll("[name=orders]")];

  function show() {
    const ticked = boxes.filter((box) => box.checked).length;
    if (button.dataset.noun) {
      const what = `${ticked.toLocaleString("en")} ${button.dataset.noun}${ticked === 1 ? "" : "s"}`;
      button.textContent = `Send ${what} to Amazon`;
    }
    button.disabled = !ticked;
    every.checked = ticked === boxes.length;
    every.indeterminate = ticked > 0 && !every.checked;
    document.getElementById("unticked")?.toggleAttribute("hidden", every.checked);
  }

  every.hidden = false;
  form.addEventListener("change", ({ target }) => {
    if (target === every) for (const box of boxes) box.checked = every.checked;
    show();
  });
  addEventListener("pageshow", show); // Back restores the ticks
})();
