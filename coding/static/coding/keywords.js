// Keywords as removable chips. A "keyword" event on the form adds one.
// "borrow" brings an earlier code's keywords, and "borrowed" says which came that way.
const form = document.getElementById("review");
const chips = document.getElementById("chips");
const input = form.elements.keywords;
const SEPARATORS = /[,;،؛，、；]/;

const changed = () => chips.dispatchEvent(new Event("change", { bubbles: true }));

function add(text) {
  const keyword = text.trim().replace(/\s+/g, " ");
  const known = [...chips.querySelectorAll("input")].map((each) => each.value.toLowerCase());
  // To choose a borrowed keyword makes it one's own.
  chips.children[known.indexOf(keyword.toLowerCase())]?.removeAttribute("data-borrowed");
  if (!keyword || known.includes(keyword.toLowerCase())) return;
  const chip = document.getElementById("chip").content.firstElementChild.cloneNode(true);
  chip.querySelector("input").value = chip.querySelector("bdi").textContent = keyword;
  chips.append(chip);
  changed();
  return chip;
}

// Borrowed keywords leave with their code. Those that the physician chose stay.
function borrow(keywords) {
  const earlier = chips.querySelectorAll("[data-borrowed]");
  if (chips.children.length && !earlier.length) return;
  for (const chip of earlier) chip.remove();
  for (const keyword of keywords) add(keyword)?.setAttribute("data-borrowed", "");
  changed();
}

function remove(chip) {
  chip?.remove();
  input.focus();
  changed();
}

form.addEventListener("keyword", (event) => add(event.detail));
form.addEventListener("borrow", (event) => borrow(event.detail));
form.addEventListener("borrowed", ({ detail }) => {
  for (const each of chips.querySelectorAll("input")) {
    if (detail.includes(each.value)) each.parentElement.setAttribute("data-borrowed", "");
  }
});
chips.addEventListener("click", (event) => event.target.closest("button") && remove(event.target.closest("li")));
input.addEventListener("keydown", (event) => {
  if (event.isComposing) return;
  if (event.key === "Backspace" && !input.value && !event.repeat) remove(chips.lastElementChild);
  if (event.key !== "Enter") return;
  event.preventDefault();
  const typed = input.value.split(SEPARATORS);
  input.value = "";
  typed.forEach(add);
});
