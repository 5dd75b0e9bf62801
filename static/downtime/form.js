// The breakdown form: "still down" and "ran on" put the end away, and the chosen asset brings its modes and its zone.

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
    const { items } = await (await fetch(`${form.dataset.modes}?asset=${form.asset.value}`)).json();
    form.failure_mode.list.replaceChildren(...items.map((name) => new Option("", name)));
  } catch {
    // A mode can still be typed.
  }
}

if (form) {
  for (const [box, opposite] of [[form.still_down, form.ran_on], [form.ran_on, form.still_down]]) {
    box.addEventListener("change", () => {
      if (box.checked) opposite.checked = false;
      followEnding();
    });
  }
  form.addEventListener("picked", followAsset);
  followEnding();
  followAsset();
}
