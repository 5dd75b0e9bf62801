// Keeps on the device each breakdown that was begun and not saved, and offers it again.

const KEPT_FOR_MS = 48 * 3600 * 1000;
const form = document.getElementById("event-form");

/** The fields that a draft keeps. */
function draftFields() {
  const isKept = (field) => field.name && field.type !== "file" && field.name !== "csrfmiddlewaretoken";
  return [...form.elements].filter(isKept);
}

function assetPicker() {
  return form.querySelector("[data-picker]");
}

/** Where a draft is stored. The key holds the user's id, because people share devices. */
function storageKey(submissionId) {
  return `rawat-draft-${form.dataset.draft}-${submissionId}`;
}

function joinFilled(texts, separator) {
  return texts.filter(Boolean).join(separator);
}

function saveDraft() {
  const draft = {
    at: Date.now(),
    about: joinFilled([form.asset_text.value, form.description.value.slice(0, 60)], ": "),
    values: draftFields().map((field) => [field.name, field.value, field.checked]),
    zone: assetPicker().dataset.zone,
  };
  localStorage.setItem(storageKey(form.submission.value), JSON.stringify(draft));
}

function restoreField(name, value, checked) {
  for (const field of draftFields()) {
    if (field.name !== name) continue;
    if (field.type !== "radio" && field.type !== "checkbox") {
      field.value = value;
    } else if (field.value === value) {
      field.checked = checked;
    }
  }
}

function restoreDraft(draft) {
  for (const [name, value, checked] of draft.values) restoreField(name, value, checked);
  // Otherwise a "Now" that was tapped before would overwrite the draft's times.
  for (const wallClock of form.querySelectorAll(".wall-clock")) delete wallClock.dataset.instant;
  if (draft.zone) assetPicker().dataset.zone = draft.zone;

  const foldedFields = [...form.querySelectorAll("details [name]")];
  const isFilledIn = (field) => (field.type === "checkbox" ? field.checked : field.value);
  if (foldedFields.some(isFilledIn)) form.querySelector("details").open = true;

  form.still_down.dispatchEvent(new Event("change"));
  form.dispatchEvent(new CustomEvent("picked", { bubbles: true }));
}

function offerDraft(key, draft) {
  const template = document.getElementById("draft-offer");
  const offer = template.content.firstElementChild.cloneNode(true);
  const format = { weekday: "short", hour: "2-digit", minute: "2-digit" };
  const when = new Date(draft.at).toLocaleString(document.documentElement.lang, format);
  offer.querySelector("strong").textContent = joinFilled([when, draft.about], " · ");
  offer.querySelector("[data-restores]").addEventListener("click", () => {
    restoreDraft(draft);
    offer.remove();
  });
  offer.querySelector("[data-discards]").addEventListener("click", () => {
    localStorage.removeItem(key);
    offer.remove();
  });
  template.before(offer);
}

/** Removes the drafts that were saved or are too old, and offers the others. */
function reviewDrafts() {
  // The server names the last form that it stored in a cookie.
  const savedId = document.cookie.match(/\bsaved=([\w-]+)/)?.[1];
  for (const key of Object.keys(localStorage)) {
    if (!key.startsWith(storageKey(""))) continue;
    const draft = JSON.parse(localStorage.getItem(key));
    if (key === storageKey(savedId) || Date.now() - draft.at > KEPT_FOR_MS) {
      localStorage.removeItem(key);
    } else if (key !== storageKey(form.submission.value)) {
      offerDraft(key, draft);
    }
  }
}

function saveOnEveryChange() {
  for (const name of ["input", "change", "picked", "submit"]) form.addEventListener(name, saveDraft);
  form.addEventListener("click", (event) => {
    // The "Now" button fills in its time after this listener has run.
    if (event.target.closest("[data-now-button]")) setTimeout(saveDraft);
  });
}

if (form?.dataset.draft) {
  try {
    reviewDrafts();
    saveOnEveryChange();
  } catch {
    // The browser allows no storage. The form works all the same.
  }
}
