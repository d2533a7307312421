// Saves each line as a draft while it is typed. The form works without this.
(() => {
  const form = document.getElementById("answer");
  const state = document.getElementById("draft-state");
  const edited = new Set();
  let timer;
  let saving = Promise.resolve();

  async function save() {
    if (!edited.size) return;
    const lines = [...edited];
    edited.clear();
    const body = new URLSearchParams();
    for (const name of ["csrfmiddlewaretoken", "revision", "previous", "draft"]) {
      body.set(name, form.querySelector(`[name=${name}]`).value);
    }
    for (const field of lines.flatMap((line) => [...line.querySelectorAll("[name]")])) {
      body.set(field.name, field.value);
    }
    const options = { method: "POST", body, keepalive: lines.length < 100 };
    const reply = await fetch(form.dataset.draftUrl, options).catch(() => ({}));
    if (reply.status !== 204) lines.forEach((line) => edited.add(line));
    if (reply.status === 409) state.textContent = await reply.text();
    else state.textContent = reply.status === 204 ? "Draft saved" : "Draft not saved";
  }

  function touch(line) {
    edited.add(line);
    state.textContent = "";
    clearTimeout(timer);
    timer = setTimeout(() => (saving = saving.then(save)), 400);
  }

  form.addEventListener("input", (event) => touch(event.target.closest("tbody")));
  form.addEventListener("click", (event) => {
    if (!event.target.matches("[data-accept]")) return;
    const line = event.target.closest("tbody");
    for (const field of line.querySelectorAll(".amount")) {
      field.value = field.name.startsWith("accepted") ? line.dataset.ordered : "";
    }
    touch(line);
  });
  form.addEventListener("submit", () => edited.clear());
  document.addEventListener("visibilitychange", save);
})();
