// A form with data-ready is sent only if the server answers and the user is still signed in.
// Otherwise it stays on the page as it is, with its files, and a note says why.

const TIMEOUT_MS = 10000;

/** Gives "offline", "server" or "signed-out". If all is well, it renews the CSRF token and gives "". */
async function findTrouble(form) {
  let response;
  try {
    response = await fetch(form.dataset.ready, { signal: AbortSignal.timeout(TIMEOUT_MS) });
    const { token } = await response.json();
    if (!token) return "signed-out";
    form.csrfmiddlewaretoken.value = token;
    return "";
  } catch {
    return response?.status >= 500 ? "server" : "offline";
  }
}

function checkBeforeSending(form) {
  let state = "idle";
  form.addEventListener("submit", async (event) => {
    // requestSubmit, below, calls this listener again. That time the form goes through.
    if (state === "checked") return;
    event.preventDefault();
    if (state === "checking") return;

    state = "checking";
    const trouble = await findTrouble(form);
    for (const note of form.querySelectorAll("[data-trouble]"))
      note.hidden = note.dataset.trouble !== trouble;

    state = "checked";
    if (!trouble) form.requestSubmit(event.submitter);
    state = "idle";
  });
}

for (const form of document.querySelectorAll("form[data-ready]")) checkBeforeSending(form);
