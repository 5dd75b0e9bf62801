// The breakdown form. "Still down" and "ran on" hide the fields for the end of the stop.
// Choosing an asset fetches its failure modes, and names its time zone if that is not the device's.

const form = document.getElementById("event-form");

function followEnding() {
  const ending = document.getElementById("ending");
  ending.hidden = form.still_down.checked || form.ran_on.checked;
  for (const input of ending.querySelectorAll("input")) input.disabled = ending.hidden;
}

async function followAsset() {
  const zone = form.querySelector("[data-picker]").dataset.zone;
  const note = document.getElementById("zone-note");
  note.hidden = !zone || zone === Intl.DateTimeFormat().resolvedOptions().timeZone;
  note.textContent = form.dataset.zoneNote.replace("ZONE", zone);
  if (!form.asset.value) return;
  try {
    const response = await fetch(`${form.dataset.modes}?asset=${form.asset.value}`);
    const { items } = await response.json();
    form.failure_mode.list.replaceChildren(...items.map((name) => new Option("", name)));
  } catch {
    // A mode can still be typed.
  }
}

/** A machine cannot be both still down and have run on, so ticking one box clears the other. */
function makeExclusive(box, opposite) {
  box.addEventListener("change", () => {
    if (box.checked) opposite.checked = false;
    followEnding();
  });
}

if (form) {
  makeExclusive(form.still_down, form.ran_on);
  makeExclusive(form.ran_on, form.still_down);
  form.addEventListener("picked", followAsset);
  followEnding();
  followAsset();
}
