// The coding screen's shortcuts. Alt with a key goes to the control whose data-key names it.
const form = document.getElementById("review");
const { code, keywords } = form.elements;
// Option alone types accents on a Mac, and Ctrl+Alt does elsewhere.
const NEEDS_CONTROL = navigator.platform.startsWith("Mac");

function goTo(key) {
  const audio = document.querySelector("audio");
  if (key === "P" && audio) {
    if (audio.paused) audio.play();
    else audio.pause();
    return true;
  }
  const controls = [...document.querySelectorAll("[data-key]")].filter((each) => each.dataset.key === key);
  const control = controls.find((each) => each.checked) ?? controls[0];
  control?.closest("details")?.setAttribute("open", "");
  control?.focus({ focusVisible: true });
  if (control?.dataset.adopt) control.click();
  if (control === code) code.select();
  return Boolean(control);
}

const keywordsOf = (button) => [...button.parentElement.querySelectorAll("li")].map((each) => each.textContent);

function adopt(button) {
  code.value = button.dataset.adopt;
  code.dispatchEvent(new Event("change", { bubbles: true }));
  form.dispatchEvent(new CustomEvent("borrow", { detail: keywordsOf(button) }));
  keywords.focus();
}

document.addEventListener("keydown", (event) => {
  if (event.isComposing) return;
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) {
    event.preventDefault();
    const target = event.target.form ?? form;
    if (!event.repeat) target.requestSubmit(target.elements.next);
  } else if (event.key === "Enter" && event.target.form === form && event.target.matches("input")) {
    // A review cannot be taken back, so plain Enter in a field never submits it.
    event.preventDefault();
  } else if (event.altKey && event.ctrlKey === NEEDS_CONTROL && !event.metaKey) {
    const key = /^[a-z]$/i.test(event.key) ? event.key : event.code.replace(/^(Key|Digit)/, "");
    if (goTo(key.toUpperCase())) event.preventDefault();
  }
});

for (const button of document.querySelectorAll("[data-adopt]")) {
  button.addEventListener("click", () => adopt(button));
  // A restored draft may hold what this button brought before.
  const chosen = new FormData(form).getAll("chips");
  if (code.value === button.dataset.adopt || keywordsOf(button).every((each) => chosen.includes(each))) {
    form.dispatchEvent(new CustomEvent("borrowed", { detail: keywordsOf(button) }));
  }
}
for (const control of document.querySelectorAll("[data-key]")) {
  control.ariaKeyShortcuts = `${NEEDS_CONTROL ? "Control+" : ""}Alt+${control.dataset.key}`;
}
form.addEventListener("picked", () => keywords.focus());
for (const type of ["input", "change"]) {
  code.addEventListener(type, () => document.getElementById("warnings")?.remove());
}

const needsAttention = document.querySelector("input[aria-invalid=true], #warnings input");
(needsAttention ?? code).focus({ preventScroll: !needsAttention });
