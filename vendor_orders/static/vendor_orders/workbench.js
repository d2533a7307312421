// Opens a product's lines in place, and saves each as it is left. The pages work without this.
(() => {
  const all = (root, selector) => [...root.querySelectorAll(selector)];
  const edited = new Set(); // lines whose fields hold something that is not saved yet
  let work = Promise.resolve();
  let waiting = 0;

  // One request at a time, so that each edit is based on the version that the last one saved.
  function enqueue(step) {
    waiting += 1;
    work = work.then(step).finally(() => (waiting -= 1));
  }

  async function fetchFragment(url, options = {}) {
    const reply = await fetch(url, { ...options, headers: { "HX-Request": "true" } }).catch(() => ({}));
    if (reply.status === 410 || reply.headers?.has("HX-Refresh")) location.reload();
    if (!reply.ok) return { status: reply.status };
    const template = document.createElement("template");
    template.innerHTML = await reply.text();
    return { fresh: template.content };
  }

  function whyNot(status) {
    if (status === 403) return "your role or your sign-in has changed. Reload the page.";
    return `SellerHub ${status ? "had an error" : "cannot be reached"}. Press Enter to try again.`;
  }

  function refresh(fresh) {
    for (const part of all(fresh, "[data-part]")) {
      const old = document.getElementById(part.id);
      if (old && old.innerHTML !== part.innerHTML) old.innerHTML = part.innerHTML;
    }
  }

  function refreshLines(form, fresh, sent) {
    for (const line of all(form, "[data-line]")) {
      const updated = fresh.getElementById(line.id);
      line.classList.toggle("gone", !updated);
      if (!updated || (edited.has(line) && !sent.includes(line))) continue;
      line.dataset.rest = updated.dataset.rest;
      for (const field of all(line, "[name]")) {
        const twin = updated.querySelector(`[name="${field.name}"]`);
        field.ariaInvalid = twin.ariaInvalid;
        if (field.value === twin.value || (edited.has(line) && field.type !== "hidden")) continue;
        field.value = twin.value;
        if (field === document.activeElement && field.matches(".amount")) field.select();
      }
    }
  }

  async function save(form, action) {
    if (!form) return; // a read-only role has no form
    const lines = all(form, "[data-line]").filter((line) => action || edited.has(line));
    if (!lines.length) return;
    const body = new URLSearchParams({ csrfmiddlewaretoken: form.elements.csrfmiddlewaretoken.value });
    if (action) body.set("action", action);
    for (const line of lines) {
      edited.delete(line);
      // Without what was shown, a line counts as edited: typing the proposed number sets it by hand.
      for (const field of all(line, "[name]:not([name^=shown])")) body.set(field.name, field.value);
    }
    const state = form.querySelector("[data-state]");
    state.textContent = "Saving…";
    const options = { method: "POST", body, keepalive: lines.length < 100 };
    const { fresh, status } = await fetchFragment(form.getAttribute("action"), options);
    if (!fresh) {
      if (!action) lines.forEach((line) => edited.add(line));
      state.textContent = `Not saved: ${whyNot(status)}`;
      return;
    }
    refresh(fresh);
    refreshLines(form, fresh, lines);
    state.textContent = fresh.querySelector("[data-state]").textContent;
  }

  async function toggle(link) {
    const product = link.closest("tbody");
    const opened = product.querySelector(".opened");
    if (opened) {
      await save(opened.querySelector("[data-lines]"));
      if (all(opened, "[data-line]").some((line) => edited.has(line))) return;
      opened.remove();
      link.ariaExpanded = "false";
      return link.focus();
    }
    const { fresh } = await fetchFragment(link.href);
    if (!fresh) return location.assign(link.href);
    refresh(fresh);
    product.append(fresh.querySelector(".opened"));
    link.ariaExpanded = "true";
    enter(product.querySelector("[data-first], .amount"));
  }

  function enter(field) {
    field?.focus();
    field?.select?.();
  }

  function step(from, by) {
    const stops = all(document, ".board [data-opens], .board .amount");
    enter(stops[stops.indexOf(from.closest("tr").querySelector(".amount")) + by]);
  }

  document.addEventListener("click", (event) => {
    const link = event.target.closest("a[href]");
    if (!link || event.ctrlKey || event.metaKey || event.shiftKey) return;
    if (link.matches("[data-opens]")) {
      event.preventDefault();
      enqueue(() => toggle(link));
    } else if (waiting) {
      event.preventDefault(); // the next page must know of the last edit
      enqueue(() => location.assign(link.href));
    }
  });
  document.addEventListener("input", ({ target }) => {
    if (target.closest("[data-line]")) edited.add(target.closest("[data-line]"));
  });
  for (const name of ["change", "focusout"]) {
    document.addEventListener(name, ({ target }) => {
      const isDateInProgress = name === "change" && target.type === "date";
      if (edited.has(target.closest?.("[data-line]")) && !isDateInProgress) enqueue(() => save(target.form));
      if (name === "change" && target.matches("[data-submits]")) enqueue(() => target.form.submit());
    });
  }
  document.addEventListener("submit", (event) => {
    if (!event.target.matches("[data-lines]")) return;
    event.preventDefault();
    enqueue(() => save(event.target, event.submitter?.value));
  });
  // "Update stock" opens the file chooser at once. Without a script it leads to the import page.
  document.addEventListener("submit", (event) => {
    const upload = document.getElementById(event.target.dataset.picksFile);
    if (!upload) return;
    event.preventDefault();
    upload.reset(); // so that the same file can be chosen again after Back
    upload.elements.file.click();
  });
  document.addEventListener("keydown", (event) => {
    const { target, key } = event;
    const by = { Enter: 1, ArrowDown: 1, j: 1, ArrowUp: -1, k: -1 }[key];
    if (by && target.matches(".lines .amount") && !event.ctrlKey && !event.metaKey) {
      event.preventDefault();
      event.stopImmediatePropagation();
      enqueue(() => save(target.form));
      step(target, by);
    } else if (key === "Escape" && target.closest(".opened")) {
      target.closest(".opened").parentElement.querySelector("[data-opens]")?.click();
    }
  });
  document.addEventListener("visibilitychange", () => {
    for (const form of all(document, "[data-lines]")) enqueue(() => save(form));
  });
  addEventListener("beforeunload", (event) => edited.size && event.preventDefault());
})();
