// Keyboard shortcuts. The dialog #keys lists them.
(() => {
  const currentRow = () => document.activeElement.closest("[data-row]");

  function step(by) {
    const rows = [...document.querySelectorAll("[data-row]:not(.gone)")];
    const row = rows[Math.max(rows.indexOf(currentRow()) + by, 0)];
    row?.querySelector("a[href], input:not([type=checkbox])")?.focus();
  }

  const actions = {
    "/": () => document.getElementById("search").select(),
    "?": () => document.getElementById("keys").showModal(),
    j: () => step(1),
    k: () => step(-1),
    x: () => currentRow()?.querySelector("[type=checkbox]")?.click(),
  };

  document.querySelector("[data-keys]").addEventListener("click", actions["?"]);
  document.addEventListener("keydown", (event) => {
    const isTyping = event.target.matches("input:not([type=checkbox]), select, textarea");
    if (isTyping || event.ctrlKey || event.metaKey || event.altKey || !actions[event.key]) return;
    event.preventDefault();
    actions[event.key]();
  });
})();
