// A form with data-ready stays as it is, files and all, unless the server is there and knows who this is.

for (const form of document.querySelectorAll("form[data-ready]")) {
  let state = "idle";
  form.addEventListener("submit", async (event) => {
    if (state === "checked") return;
    event.preventDefault();
    if (state === "checking") return;
    state = "checking";
    let trouble = "offline";
    try {
      const answer = await fetch(form.dataset.ready, { signal: AbortSignal.timeout(10000) });
      if (answer.status >= 500) trouble = "server";
      const { token } = await answer.json();
      trouble = token ? "" : "signed-out";
      if (token) form.csrfmiddlewaretoken.value = token;
    } catch {
      // Said below.
    }
    for (const note of form.querySelectorAll("[data-trouble]")) note.hidden = note.dataset.trouble !== trouble;
    state = "checked";
    if (!trouble) form.requestSubmit(event.submitter);
    state = "idle";
  });
}
