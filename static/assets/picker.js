// Finds an asset by typing. Choosing one fills the hidden id, and sends "picked" with the asset.

const TYPING_PAUSE_MS = 120;

function attach(picker) {
  const [idInput, box] = picker.querySelectorAll("input");
  const list = picker.querySelector("ul");
  let items = [];
  let highlighted = -1;
  // Counts the searches, so that the answer to an earlier one can be ignored.
  let latestSearch = 0;
  let timer;

  function showList(open) {
    list.hidden = !open;
    box.setAttribute("aria-expanded", open);
    if (!open) box.removeAttribute("aria-activedescendant");
  }

  function highlight(index) {
    highlighted = index;
    [...list.children].forEach((option, at) => option.setAttribute("aria-selected", at === index));
    if (index < 0) return;
    box.setAttribute("aria-activedescendant", list.children[index].id);
    list.children[index].scrollIntoView({ block: "nearest" });
  }

  function choose(item) {
    latestSearch += 1;
    clearTimeout(timer);
    idInput.value = item.id;
    box.value = item.label;
    picker.dataset.zone = item.zone;
    showList(false);
    picker.dispatchEvent(new CustomEvent("picked", { bubbles: true, detail: item }));
  }

  function optionFor(item, index) {
    const where = document.createElement("small");
    where.textContent = item.where;
    const option = document.createElement("li");
    option.id = `${list.id}_${index}`;
    option.role = "option";
    option.append(item.label, where);
    option.addEventListener("click", () => choose(item));
    return option;
  }

  function nothingFound() {
    const note = document.createElement("li");
    note.textContent = picker.dataset.nothing;
    return note;
  }

  async function search() {
    latestSearch += 1;
    const request = latestSearch;
    let found;
    try {
      const response = await fetch(`${picker.dataset.picker}&q=${encodeURIComponent(box.value)}`);
      found = (await response.json()).items;
    } catch {
      return; // The server also understands a typed tag.
    }
    if (request !== latestSearch || document.activeElement !== box) return;
    items = found;
    list.replaceChildren(...items.map(optionFor));
    if (!items.length) list.append(nothingFound());
    showList(true);
    highlight(items.length && box.value ? 0 : -1);
  }

  /** Moves the highlight down (1) or up (-1), and round from one end of the list to the other. */
  function moveHighlight(step) {
    const last = items.length - 1;
    if (step > 0) highlight(highlighted < last ? highlighted + 1 : 0);
    else highlight(highlighted > 0 ? highlighted - 1 : last);
  }

  /** Gives true if the key did something here. */
  function handleKey(key) {
    if (key === "ArrowDown" || key === "ArrowUp") {
      if (list.hidden) {
        search();
        return true;
      }
      if (!items.length) return false;
      moveHighlight(key === "ArrowDown" ? 1 : -1);
      return true;
    }
    if (key === "Enter" && !list.hidden) {
      if (highlighted >= 0) choose(items[highlighted]);
      return true;
    }
    if (key === "Escape") {
      showList(false);
      return true;
    }
    return false;
  }

  box.addEventListener("input", () => {
    idInput.value = "";
    highlighted = -1;
    // An answer for the earlier text would offer the wrong asset to Enter.
    latestSearch += 1;
    clearTimeout(timer);
    timer = setTimeout(search, TYPING_PAUSE_MS);
  });
  box.addEventListener("click", () => {
    if (idInput.value) box.select();
    else search();
  });
  box.addEventListener("blur", () => showList(false));
  // This keeps the focus in the box while an option is clicked.
  list.addEventListener("mousedown", (event) => event.preventDefault());
  box.addEventListener("keydown", (event) => {
    if (handleKey(event.key)) event.preventDefault();
  });
}

// A picker is set up when it first gets the focus, so that forms which arrive later have one too.
const attached = new WeakSet();
function attachAround(element) {
  const picker = element?.closest("[data-picker]");
  if (!picker || attached.has(picker)) return;
  attach(picker);
  attached.add(picker);
}
attachAround(document.activeElement);
document.addEventListener("focusin", (event) => attachAround(event.target));
