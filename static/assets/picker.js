// Finds an asset by typing. Choosing one fills the hidden id, and sends "picked" with the asset.

function attach(picker) {
  const [id, box] = picker.querySelectorAll("input");
  const list = picker.querySelector("ul");
  let items = [];
  let active = -1;
  let latest = 0;
  let timer;

  function show(open) {
    list.hidden = !open;
    box.setAttribute("aria-expanded", open);
    if (!open) box.removeAttribute("aria-activedescendant");
  }

  function highlight(index) {
    active = index;
    [...list.children].forEach((option, at) => option.setAttribute("aria-selected", at === index));
    if (index < 0) return;
    box.setAttribute("aria-activedescendant", list.children[index].id);
    list.children[index].scrollIntoView({ block: "nearest" });
  }

  function choose(item) {
    latest += 1;
    clearTimeout(timer);
    id.value = item.id;
    box.value = item.label;
    picker.dataset.zone = item.zone;
    show(false);
    picker.dispatchEvent(new CustomEvent("picked", { bubbles: true, detail: item }));
  }

  function option(item, index) {
    const element = Object.assign(document.createElement("li"), { id: `${list.id}_${index}`, role: "option" });
    element.append(item.label, Object.assign(document.createElement("small"), { textContent: item.where }));
    element.addEventListener("click", () => choose(item));
    return element;
  }

  async function search() {
    const request = ++latest;
    let found;
    try {
      const response = await fetch(`${picker.dataset.picker}&q=${encodeURIComponent(box.value)}`);
      found = (await response.json()).items;
    } catch {
      return; // The server also understands a typed tag.
    }
    if (request !== latest || document.activeElement !== box) return;
    items = found;
    list.replaceChildren(...items.map(option));
    if (!items.length) list.append(Object.assign(document.createElement("li"), { textContent: picker.dataset.nothing }));
    show(true);
    highlight(items.length && box.value ? 0 : -1);
  }

  box.addEventListener("input", () => {
    id.value = "";
    active = -1;
    latest += 1; // an answer for the earlier text would offer the wrong asset to Enter
    clearTimeout(timer);
    timer = setTimeout(search, 120);
  });
  box.addEventListener("click", () => (id.value ? box.select() : search()));
  box.addEventListener("blur", () => show(false));
  list.addEventListener("mousedown", (event) => event.preventDefault()); // keeps the focus in the box
  box.addEventListener("keydown", (event) => {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step && list.hidden) search();
    else if (step && items.length) highlight((Math.max(active, step < 0 ? 0 : -1) + step + items.length) % items.length);
    else if (event.key === "Enter" && !list.hidden) active >= 0 && choose(items[active]);
    else if (event.key === "Escape") show(false);
    else return;
    event.preventDefault();
  });
}

// On first focus, so that it also serves forms that arrive later.
const attached = new WeakSet();
function attachAround(element) {
  const picker = element?.closest("[data-picker]");
  if (picker && !attached.has(picker)) attach(picker);
  if (picker) attached.add(picker);
}
attachAround(document.activeElement);
document.addEventListener("focusin", (event) => attachAround(event.target));
