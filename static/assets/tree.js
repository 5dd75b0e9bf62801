// The forms that open inside the tree. One is open at a time.

document.addEventListener("click", (event) => {
  const cancel = event.target.closest("[data-cancel]");
  if (cancel) {
    event.preventDefault();
    cancel.closest(".node-form").replaceChildren();
  }
});

document.addEventListener("htmx:beforeSwap", (event) => {
  if (event.detail.target.matches(".node-form")) for (const open of document.querySelectorAll(".asset-form")) open.remove();
});

document.addEventListener("htmx:load", (event) => {
  const form = event.target;
  if (!form.matches(".asset-form")) return;
  (form.querySelector(".is-invalid") ?? form.querySelector(".form-control"))?.focus({ preventScroll: true });
  form.scrollIntoView({ block: "nearest" });
});

const focus = document.querySelector(".node-focus");
if (focus && focus.getBoundingClientRect().bottom > innerHeight) focus.scrollIntoView({ block: "center" });
