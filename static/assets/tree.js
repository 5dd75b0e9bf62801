// The forms that open inside the tree. One is open at a time.

document.addEventListener("click", (event) => {
  const cancel = event.target.closest("[data-cancel]");
  if (cancel) {
    event.preventDefault();
    cancel.closest(".node-form").replaceChildren();
  }
});

document.addEventListener("htmx:beforeSwap", (event) => {
  if (!event.detail.target.matches(".node-form")) return;
  for (const openForm of document.querySelectorAll(".asset-form")) openForm.remove();
});

document.addEventListener("htmx:load", (event) => {
  const form = event.target;
  if (!form.matches(".asset-form")) return;
  const firstField = form.querySelector(".is-invalid") ?? form.querySelector(".form-control");
  firstField?.focus({ preventScroll: true });
  form.scrollIntoView({ block: "nearest" });
});

// The address may name an asset to show, which can lie below the edge of the window.
const shownNode = document.querySelector(".node-focus");
if (shownNode && shownNode.getBoundingClientRect().bottom > innerHeight) {
  shownNode.scrollIntoView({ block: "center" });
}
