// Ticking events in the log: a whole page at once, a run of rows with Shift, and a count on the button.

const wholePage = document.getElementById("whole-page");
const button = document.getElementById("change-selected");
const boxes = [...document.querySelectorAll('[form="selection"][name="id"]')];
let lastClicked = null;

function showCount() {
  const count = boxes.filter((box) => box.checked).length;
  wholePage.checked = count === boxes.length;
  wholePage.indeterminate = count > 0 && count < boxes.length;
  button.querySelector("span").textContent = count ? `\u00a0(${count})` : "";
  button.classList.toggle("btn-primary", count > 0);
  button.disabled = count === 0;
}

function tick(index, event) {
  if (event.shiftKey && lastClicked !== null) {
    const run = boxes.slice(Math.min(index, lastClicked), Math.max(index, lastClicked) + 1);
    for (const box of run) box.checked = boxes[index].checked;
  }
  lastClicked = index;
  showCount();
}

if (wholePage) {
  wholePage.closest("label").hidden = false;
  wholePage.addEventListener("change", () => {
    for (const box of boxes) box.checked = wholePage.checked;
    showCount();
  });
  boxes.forEach((box, index) => box.addEventListener("click", (event) => tick(index, event)));
  // Also after "Back", when the browser has put the ticks back.
  addEventListener("pageshow", showCount);
  showCount();
}
