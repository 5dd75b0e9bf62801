// The "Now" buttons. They take the server's time and the site's zone, since the device may have neither right.

const loadedAt = Date.now();
const serverTime = Number(document.documentElement.dataset.now) * 1000;
// A page that comes back from the cache carries an old time.
const fromCache = performance.getEntriesByType("navigation")[0]?.type === "back_forward";
const clockError = fromCache ? 0 : serverTime - loadedAt;

/** The year, month, day, hour and minute of an instant in a time zone, as digits. */
function partsOf(instant, timeZone) {
  const format = new Intl.DateTimeFormat("en-GB", {
    year: "numeric",
    month: "2-digit",
    day: "2-digit",
    hour: "2-digit",
    minute: "2-digit",
    hourCycle: "h23",
    timeZone,
  });
  const parts = {};
  for (const { type, value } of format.formatToParts(instant)) parts[type] = value;
  return parts;
}

function fill(wallClock, instant) {
  const [date, time] = wallClock.querySelectorAll("input");
  const picker = wallClock.closest("form").querySelector("[data-picker]");
  const parts = partsOf(instant, date.dataset.zone ?? picker?.dataset.zone);
  date.value = `${parts.year}-${parts.month}-${parts.day}`;
  time.value = `${parts.hour}:${parts.minute}`;
  wallClock.dataset.instant = instant;
}

document.addEventListener("click", (event) => {
  const button = event.target.closest("[data-now-button]");
  if (button) fill(button.closest(".wall-clock"), Date.now() + clockError);
});

document.addEventListener("input", (event) => {
  const wallClock = event.target.closest(".wall-clock");
  if (wallClock) delete wallClock.dataset.instant;
});

// "Now" may have been tapped before the asset, and so the zone, was known.
document.addEventListener("picked", (event) => {
  for (const wallClock of event.target.closest("form").querySelectorAll(".wall-clock[data-instant]")) {
    fill(wallClock, Number(wallClock.dataset.instant));
  }
});
