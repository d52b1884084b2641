// Saves the form as a draft after each pause, one request at a time so that none overtakes another.
const PAUSE_MS = 600;
const RETRY_MS = 5000;
const TIMEOUT_MS = 15_000;
const form = document.getElementById("review");
const status = document.getElementById("draft");
let timer, unsaved, saving;

function saveAfter(delay) {
  unsaved = true;
  clearTimeout(timer);
  timer = setTimeout(() => (saving ? saveAfter(PAUSE_MS) : save()), delay);
}

async function save() {
  [unsaved, saving] = [false, true];
  const body = new URLSearchParams(new FormData(form));
  const request = { method: "POST", body, keepalive: true, signal: AbortSignal.timeout(TIMEOUT_MS) };
  const response = await fetch(form.dataset.draft, request).catch(() => null);
  saving = false;
  if (response?.status === 204) {
    if (!unsaved) status.textContent = "Draft saved.";
  } else if (!response || response.status >= 500) {
    status.textContent = "The draft is not saved yet: the server did not answer. Trying again.";
    saveAfter(RETRY_MS);
  } else if (response.redirected || response.status === 403) {
    status.textContent = "The draft is not saved yet. Sign in again in another tab, and keep this one open.";
    unsaved = true;
  } else {
    status.textContent = "The draft is not saved. Submit to see why.";
  }
}

for (const type of ["input", "change", "picked"]) {
  form.addEventListener(type, () => {
    status.textContent = "Saving the draft…";
    saveAfter(PAUSE_MS);
  });
}
form.addEventListener("submit", () => {
  clearTimeout(timer);
  unsaved = false;
});
document.addEventListener("signedin", () => unsaved && saveAfter(0));
addEventListener("pagehide", () => unsaved && save());
