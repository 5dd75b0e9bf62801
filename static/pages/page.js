// What every page does: buttons that open a part, confirmations, and forms that send once.

const DOUBLE_CLICK_MS = 3000;
const sentAt = new WeakMap();

/** A button with data-toggles opens and closes the element that it controls. */
function toggleControlledPart(event) {
  const toggle = event.target.closest("[data-toggles]");
  if (!toggle) return;
  const isOpening = toggle.getAttribute("aria-expanded") !== "true";
  toggle.setAttribute("aria-expanded", isOpening);
  document.getElementById(toggle.getAttribute("aria-controls")).classList.toggle("is-open", isOpening);
}

/** A button with data-confirm asks that question before it acts. */
function askToConfirm(event) {
  const question = event.target.closest("[data-confirm]")?.dataset.confirm;
  if (question && !confirm(question)) event.preventDefault();
}

function printOnRequest(event) {
  if (event.target.closest("[data-prints]")) print();
}

/** A second click is ignored for a few seconds only, so that a form can be sent again after a lost request. */
function ignoreDoubleSubmit(event) {
  const form = event.target;
  if (form.method !== "post" || event.defaultPrevented) return;
  if (sentAt.has(form) && event.timeStamp - sentAt.get(form) < DOUBLE_CLICK_MS) {
    event.preventDefault();
  } else {
    sentAt.set(form, event.timeStamp);
  }
}

/** A form with data-applies is sent as soon as one of its options is chosen. */
function applyOptions(event) {
  event.target.closest("form[data-applies]")?.requestSubmit();
}

/** Tells the user that a request failed. An element with data-quietly tries again by itself. */
function reportFailedRequest(event) {
  if (!event.target.matches("[data-quietly]")) alert(document.body.dataset.offline);
}

function showFirstProblem() {
  document.querySelector(".form-problem, .field-error")?.scrollIntoView({ block: "center" });
}

function suggestOwnTimeZone() {
  for (const input of document.querySelectorAll("[data-suggest-own-zone]")) {
    if (!input.value) input.value = Intl.DateTimeFormat().resolvedOptions().timeZone;
  }
}

/** A link to a folded part opens it. */
function unfoldLinkedPart() {
  if (!location.hash) return;
  const details = document.getElementById(location.hash.slice(1))?.closest("details");
  if (details) details.open = true;
}

/** On a phone, the current tab may lie beyond the edge. */
function scrollToCurrentTab() {
  for (const tab of document.querySelectorAll('.tabs [aria-current]:not([aria-current="false"])')) {
    const tabs = tab.parentElement;
    tabs.scrollLeft = tab.offsetLeft - tabs.offsetLeft - 60;
  }
}

document.addEventListener("click", toggleControlledPart);
document.addEventListener("click", askToConfirm);
document.addEventListener("click", printOnRequest);
document.addEventListener("submit", ignoreDoubleSubmit);
document.addEventListener("change", applyOptions);
document.addEventListener("htmx:sendError", reportFailedRequest);
document.addEventListener("htmx:responseError", reportFailedRequest);
addEventListener("hashchange", unfoldLinkedPart);

showFirstProblem();
suggestOwnTimeZone();
unfoldLinkedPart();
scrollToCurrentTab();
