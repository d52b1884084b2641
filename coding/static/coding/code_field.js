// ICD-10 search as a combobox: arrows walk the matches, Enter picks one, Escape closes the list.
// Picking fires "picked" on the input. Fire "change" on it after setting its value.
const PAUSE_MS = 100;
const TIMEOUT_MS = 15_000;
const WHOLE_CODE = /^[a-z]\d\d(\.?\d)?$/i;
const bare = (code) => code.trim().replace(".", "").toUpperCase();

function combobox(field) {
  const input = field.querySelector("[role=combobox]");
  const list = field.querySelector("[role=listbox]");
  const status = field.querySelector("[role=status]");
  const prompt = status.textContent;
  let active, timer, listed, signedOut;

  function activate(option) {
    active = option;
    for (const each of list.children) each.ariaSelected = each === option;
    if (option) input.setAttribute("aria-activedescendant", option.id);
    else input.removeAttribute("aria-activedescendant");
  }

  const typed = () => [...list.children].find((each) => bare(each.dataset.code) === bare(input.value));

  function show(wanted) {
    list.hidden = !(wanted && list.children.length && document.activeElement === input);
    input.ariaExpanded = !list.hidden;
    // A whole code stands as typed, and is never exchanged for a near match.
    const first = WHOLE_CODE.test(input.value.trim()) ? typed() : list.firstElementChild;
    activate(list.hidden ? null : first);
  }

  async function matchesOf(query) {
    const url = `${field.dataset.search}?${new URLSearchParams({ code: query })}`;
    signedOut = false;
    const response = await fetch(url, { signal: AbortSignal.timeout(TIMEOUT_MS) });
    signedOut = response.redirected;
    if (!response.ok || response.redirected) throw new Error(response.statusText);
    return response.text();
  }

  async function search(open) {
    clearTimeout(timer);
    const query = input.value;
    const html = query.trim() ? await matchesOf(query).catch(() => null) : "";
    if (query !== input.value) return;
    list.innerHTML = html ?? "";
    listed = html === null ? null : query;
    for (const [at, option] of [...list.children].entries()) option.id = `${list.id}_${at}`;
    if (html === null && signedOut) status.textContent = "You are signed out. Sign in again in another tab.";
    else if (html === null) status.textContent = "The search did not answer. You can still type a code.";
    else if (!query.trim()) status.textContent = prompt;
    else if (!list.children.length) status.textContent = "Nothing in ICD-10 matches. Try fewer words.";
    else status.textContent = typed()?.dataset.title ?? `Matches: ${list.children.length}. Pick one.`;
    show(open);
  }

  function pick(option) {
    if (option) {
      input.value = option.dataset.code;
      status.textContent = option.dataset.title;
    }
    clearTimeout(timer);
    show(false);
    input.dispatchEvent(new Event("picked", { bubbles: true }));
  }

  async function enter() {
    const whole = WHOLE_CODE.test(input.value.trim());
    if (whole && !active) {
      pick(null);
      return search(false);
    }
    if (!active) await search(true);
    if (active) pick(active);
  }

  input.addEventListener("input", () => {
    activate(null);
    clearTimeout(timer);
    timer = setTimeout(search, PAUSE_MS, true);
  });
  input.addEventListener("change", () => search(false));
  input.addEventListener("blur", () => show(false));
  input.addEventListener("keydown", (event) => {
    // The coding screen has shortcuts of its own; this is for the forms that have none.
    if (event.key === "Enter" && (event.ctrlKey || event.metaKey) && !input.form.elements.next)
      input.form.requestSubmit();
    if (event.isComposing || event.ctrlKey || event.metaKey || event.altKey) return;
    const [first, last] = [list.firstElementChild, list.lastElementChild];
    // Enter never submits the form from here, because a review cannot be taken back.
    if (event.key === "Enter") enter();
    else if (event.key === "Escape") show(false);
    else if (!["ArrowDown", "ArrowUp"].includes(event.key)) return;
    else if (list.hidden || listed !== input.value) search(true);
    else if (event.key === "ArrowDown") activate(active?.nextElementSibling ?? first);
    else activate(active?.previousElementSibling ?? last);
    event.preventDefault();
    active?.scrollIntoView({ block: "nearest" });
  });
  list.addEventListener("mousedown", (event) => event.preventDefault());
  list.addEventListener("click", (event) => pick(event.target.closest("[role=option]")));
  if (input.value) search(false);
}

document.querySelectorAll(".code-field").forEach(combobox);
