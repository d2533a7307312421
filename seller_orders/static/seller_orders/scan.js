// The scan station. Whatever goes wrong, the answer is NOT SURE and never the last parcel's OK.
(() => {
  const ANSWER_WITHIN_MS = 4000;
  const OK_LASTS_MS = 10000;
  const TONES = { ok: [1320], not_sure: [520, 520], stop: [220, 160, 220, 160] };
  const form = document.getElementById("scan");
  const box = form.elements.code;
  const verdict = document.getElementById("verdict");
  let audio;
  let expiry;
  let waiting = 0;
  let queue = Promise.resolve();
  let mostSevere = null; // the most severe answer, when scans come faster than answers

  function sound(word) {
    audio ??= new AudioContext();
    for (const [index, pitch] of TONES[word].entries()) {
      const tone = new OscillatorNode(audio, { type: "square", frequency: pitch });
      tone.connect(new GainNode(audio, { gain: 0.2 })).connect(audio.destination);
      tone.start(audio.currentTime + index * 0.25);
      tone.stop(audio.currentTime + index * 0.25 + (word === "ok" ? 0.08 : 0.2));
    }
  }

  function show(...nodes) {
    clearTimeout(expiry);
    verdict.replaceChildren(...nodes);
    if (nodes[0]?.dataset.verdict === "ok") expiry = setTimeout(show, OK_LASTS_MS);
  }

  function fromTemplate(name, code) {
    const node = document.getElementById(name).content.firstElementChild.cloneNode(true);
    node.querySelector("[data-code]").textContent = code;
    return node;
  }

  async function ask(body) {
    try {
      const signal = AbortSignal.timeout(ANSWER_WITHIN_MS);
      const headers = { "HX-Request": "true" };
      const reply = await fetch(form.action, { method: "POST", body, headers, signal });
      const page = new DOMParser().parseFromString(await reply.text(), "text/html");
      const answer = reply.ok && page.querySelector("[data-verdict]");
      if (answer) document.getElementById("recent").replaceWith(page.getElementById("recent"));
      return answer || fromTemplate("no-answer", body.get("code"));
    } catch {
      return fromTemplate("no-answer", body.get("code"));
    }
  }

  form.addEventListener("submit", (event) => {
    event.preventDefault();
    const body = new FormData(form);
    box.value = "";
    box.focus();
    if (!body.get("code").trim()) return;
    show(fromTemplate("checking", body.get("code")));
    waiting += 1;
    queue = queue.then(async () => {
      const answer = await ask(body);
      const rank = (node) => Object.keys(TONES).indexOf(node?.dataset.verdict);
      if (rank(answer) >= rank(mostSevere)) mostSevere = answer;
      waiting -= 1;
      if (waiting) return;
      const shown = mostSevere;
      mostSevere = null;
      show(shown);
      sound(shown.dataset.verdict);
    }).catch(console.error);
  });

  function clear(event) {
    event.preventDefault();
    show();
    box.focus();
  }

  document.getElementById("clear").addEventListener("click", clear);
  // A scanner types wherever the focus is, so every character goes to the box.
  addEventListener("keydown", (event) => {
    if (event.key === "Escape") return clear(event);
    const isCharacter = /^\S$/.test(event.key) && !event.ctrlKey && !event.metaKey;
    if (isCharacter && !event.target.matches("input, textarea")) {
      event.stopPropagation();
      box.focus();
    }
  }, true);

  // The page polls the server, so a lost connection is shown before the next parcel is scanned.
  let wasLost = false;
  document.addEventListener("htmx:afterRequest", ({ detail }) => {
    if (!detail.elt.matches("[data-frame]")) return;
    const shown = verdict.firstElementChild;
    const isLost = !detail.successful;
    if (isLost && !wasLost && (!shown || shown.dataset.verdict === "ok")) show(fromTemplate("no-answer", ""));
    if (!isLost && shown?.querySelector("[data-code]")?.textContent === "") show();
    wasLost = isLost;
  });
})();
