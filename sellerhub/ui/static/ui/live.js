// Live regions. htmx polls; this decides how a reply reaches the page, so that a refresh never
// moves the row under the pointer, takes the focus away, or clears a tick or a selection.
(() => {
  const lastReply = new WeakMap();
  // The server does no work for a poll that names the version it would answer with.
  const VERSION = "Live-Version";
  const versions = new WeakMap();
  const all = (root, selector) => [...root.querySelectorAll(selector)];
  const rowsOf = (root) =>
    new Map(all(root, "[data-rows] > [data-row]").map((row) => [nameOf(row), row]));
  const nameOf = (row) => `${row.parentElement.dataset.rows}/${row.dataset.row}`;
  // Django masks its token anew in every reply.
  const comparable = (html) => html.replace(/name="csrfmiddlewaretoken" value="\w+"/g, "");
  const canHover = matchMedia("(hover: hover)");
  // Selected text holds its place for this long: enough to copy it, without blocking updates for good.
  const SELECTION_HOLDS_MS = 8000;
  let selectedAt = 0;
  let isPressed = false;

  function parse(html) {
    const template = document.createElement("template");
    template.innerHTML = html;
    return template.content;
  }

  function showFrame(region, fresh) {
    for (const data of all(fresh, "[data-count]")) {
      document.getElementById(data.dataset.count)?.replaceChildren(data.value);
    }
    const urgent = Number(fresh.querySelector("[data-urgent]").value);
    document.title = (urgent ? `(${urgent}) ` : "") + document.title.replace(/^\(\d+\) /, "");
    region.replaceChildren(fresh);
  }

  // Rows keep their places: a removed row fades, and a new row is added at the end of its table.
  function mergeInPlace(region, fresh, held) {
    const top = held.getBoundingClientRect().top;
    const incoming = rowsOf(fresh);
    for (const [name, row] of rowsOf(region)) {
      const freshRow = incoming.get(name);
      incoming.delete(name);
      row.classList.toggle("gone", !freshRow);
      for (const [index, cell] of [...(freshRow?.cells ?? [])].entries()) {
        const old = row.cells[index];
        const isInUse = old.contains(document.activeElement) || old.querySelector("input, select");
        if (!isInUse && old.innerHTML !== cell.innerHTML) old.innerHTML = cell.innerHTML;
      }
    }
    for (const row of incoming.values()) {
      const table = region.querySelector(`[data-rows="${row.parentElement.dataset.rows}"]`);
      if (table) table.append(row);
      else if (row.closest("section")?.parentNode === fresh) region.append(row.closest("section"));
    }
    scrollBy(0, held.getBoundingClientRect().top - top);
    if (held.getBoundingClientRect().top !== top) {
      // The page is too short to scroll that far.
      region.style.minHeight = `${region.offsetHeight + innerHeight}px`;
      scrollBy(0, held.getBoundingClientRect().top - top);
    }
  }

  function replace(region, fresh) {
    const focusable = "a[href], button, input, select, summary";
    const focused = region.contains(document.activeElement) ? document.activeElement : null;
    const row = focused?.closest("[data-rows] > [data-row]");
    const rowName = row && nameOf(row);
    const focusIndex = all(row ?? region, focusable).indexOf(focused);
    for (const old of all(region, "details[id], input[type=checkbox][id]")) {
      const replacement = fresh.getElementById(old.id);
      if (replacement) Object.assign(replacement, { open: old.open, checked: old.checked });
    }
    region.replaceChildren(fresh);
    region.style.minHeight = "";
    const home = row ? rowsOf(region).get(rowName) : region;
    if (focused && home) all(home, focusable)[focusIndex]?.focus({ preventScroll: true });
  }

  document.addEventListener("htmx:configRequest", ({ detail: { elt, headers } }) => {
    if (elt.matches("[data-live], [data-frame]")) headers[VERSION] = versions.get(elt) || "none";
  });

  document.addEventListener("htmx:beforeSwap", ({ detail }) => {
    const region = detail.target;
    if (!region.matches("[data-live], [data-frame]")) return;
    versions.set(region, detail.xhr.getResponseHeader(VERSION));
    if (!detail.shouldSwap) return;
    if (detail.requestConfig.elt !== region) return lastReply.delete(region); // a user's request, not a poll
    detail.shouldSwap = false;
    const html = detail.serverResponse;
    const selection = getSelection();
    const isCopying =
      !selection.isCollapsed &&
      region.contains(selection.anchorNode) &&
      Date.now() - selectedAt < SELECTION_HOLDS_MS;
    if (lastReply.get(region) === comparable(html)) return;
    if (isPressed) return versions.delete(region);
    const held =
      (canHover.matches && region.querySelector("[data-rows] > [data-row]:hover")) ||
      (isCopying && selection.anchorNode.parentElement);
    if (held) {
      lastReply.delete(region);
      versions.delete(region);
      mergeInPlace(region, parse(html), held);
    } else {
      lastReply.set(region, comparable(html));
      (region.matches("[data-frame]") ? showFrame : replace)(region, parse(html));
    }
  });

  document.addEventListener("htmx:afterRequest", ({ detail }) => {
    if (detail.elt.matches("[data-frame]")) {
      document.getElementById("connection-lost").hidden = Boolean(detail.successful);
    } else if (detail.elt.matches("[data-live]") && detail.xhr.status === 404) {
      location.reload(); // what the page shows has been deleted
    }
  });
  document.addEventListener("selectionchange", () => (selectedAt = Date.now()));
  document.addEventListener("pointerdown", () => (isPressed = true));
  for (const name of ["pointerup", "pointercancel", "contextmenu", "blur"]) {
    addEventListener(name, () => setTimeout(() => (isPressed = false)));
  }
})();
