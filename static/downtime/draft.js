// Keeps on the device each breakdown that was begun and not saved, and offers it again.

const form = document.getElementById("event-form");
const KEPT_FOR = 48 * 3600 * 1000;
const fields = () => [...form.elements].filter((each) => each.name && each.type !== "file" && each.name !== "csrfmiddlewaretoken");
const picker = () => form.querySelector("[data-picker]");
const keyOf = (id) => `rawat-draft-${form.dataset.draft}-${id}`;

function save() {
  const values = fields().map((each) => [each.name, each.value, each.checked]);
  const about = [form.asset_text.value, form.description.value.slice(0, 60)].filter(Boolean).join(": ");
  localStorage.setItem(keyOf(form.submission.value), JSON.stringify({ at: Date.now(), about, values, zone: picker().dataset.zone }));
}

function restore(draft) {
  for (const [name, value, checked] of draft.values) {
    for (const each of fields().filter((field) => field.name === name)) {
      if (!["radio", "checkbox"].includes(each.type)) each.value = value;
      else if (each.value === value) each.checked = checked;
    }
  }
  // Or a "Now" that was tapped before would overwrite the draft's times.
  for (const wallClock of form.querySelectorAll(".wall-clock")) delete wallClock.dataset.instant;
  if (draft.zone) picker().dataset.zone = draft.zone;
  form.querySelector("details").open ||= [...form.querySelectorAll("details [name]")].some((each) => each.value);
  form.still_down.dispatchEvent(new Event("change"));
  form.dispatchEvent(new CustomEvent("picked", { bubbles: true }));
}

function offer(key, draft) {
  const template = document.getElementById("draft-offer");
  const box = template.content.firstElementChild.cloneNode(true);
  const when = new Date(draft.at).toLocaleString(document.documentElement.lang, { weekday: "short", hour: "2-digit", minute: "2-digit" });
  box.querySelector("strong").textContent = [when, draft.about].filter(Boolean).join(" · ");
  box.querySelector("[data-restores]").addEventListener("click", () => (restore(draft), box.remove()));
  box.querySelector("[data-discards]").addEventListener("click", () => (localStorage.removeItem(key), box.remove()));
  template.before(box);
}

if (form?.dataset.draft) {
  try {
    // The server names the last form that it stored in a cookie.
    const stored = keyOf(document.cookie.match(/\bsaved=([\w-]+)/)?.[1]);
    for (const key of Object.keys(localStorage).filter((each) => each.startsWith(keyOf("")))) {
      const draft = JSON.parse(localStorage.getItem(key));
      if (key === stored || Date.now() - draft.at > KEPT_FOR) localStorage.removeItem(key);
      else if (key !== keyOf(form.submission.value)) offer(key, draft);
    }
    for (const name of ["input", "change", "picked", "submit"]) form.addEventListener(name, save);
    form.addEventListener("click", (event) => event.target.closest("[data-now-button]") && setTimeout(save));
  } catch {
    // The browser allows no storage. The form works all the same.
  }
}
