// No request on a physician's page fails silently, and none takes what was typed with it.
// A form is sent only once the server has answered that the session still holds.
const TIMEOUT_MS = 15_000;
const account = document.getElementById("idle");
const CAUSES = {
  offline: "There is no connection to the server.",
  signedOut: "You are signed out. Sign in again in another tab, and keep this one open.",
  fault: "The server had a problem.",
  ended: "This case has moved on. Copy what you typed, and reload the page.",
  refused: "The server refused it.",
};
const notices = new WeakMap();
let checking, cleared;

function tell(element, cause) {
  const text = element.matches("form")
    ? `Not sent. ${CAUSES[cause]} ${cause === "ended" ? "" : "What you typed is kept: try again."}`
    : `New messages cannot be shown. ${CAUSES[cause]}`;
  const earlier = notices.get(element);
  // A poll that keeps failing is announced once, and a form each time that it is tried.
  if (earlier?.isConnected && earlier.textContent === text && !element.matches("form")) return;
  earlier?.remove();
  if (!cause) return;
  const notice = Object.assign(document.createElement("p"), { role: "alert", textContent: text });
  notice.className = "notice error";
  notices.set(element, notice);
  element.append(notice);
  if (element.matches("form")) notice.scrollIntoView({ block: "nearest" });
}

// Why nothing can be sent now, if anything. Signing in again replaces the CSRF token, so take it.
async function obstacle() {
  const response = await fetch(account.dataset.url, { signal: AbortSignal.timeout(TIMEOUT_MS) }).catch(() => null);
  if (response?.status >= 500) return "fault";
  const session = await response?.json().catch(() => null);
  if (!session) return "offline";
  if (session.user !== account.dataset.user) return "signedOut";
  document.body.setAttribute("hx-headers", JSON.stringify({ "X-CSRFToken": session.csrf }));
  for (const input of document.getElementsByName("csrfmiddlewaretoken")) input.value = session.csrf;
}

async function sendIfPossible(event) {
  const { target: form, submitter } = event;
  if (form === cleared || !form.closest("main")) return;
  event.preventDefault();
  event.stopPropagation();
  if (checking) return;
  checking = true;
  const cause = await obstacle();
  checking = false;
  tell(form, cause);
  if (cause) return;
  cleared = form;
  form.requestSubmit(submitter);
  cleared = null;
}

document.addEventListener("submit", sendIfPossible, { capture: true });
document.addEventListener("visibilitychange", async () => {
  if (!document.hidden && !(await obstacle())) document.dispatchEvent(new Event("signedin"));
});

for (const type of ["htmx:sendError", "htmx:timeout"]) {
  addEventListener(type, ({ target }) => tell(target, "offline"));
}
addEventListener("htmx:responseError", ({ target, detail: { xhr } }) => {
  tell(target, xhr.status >= 500 ? "fault" : [404, 409].includes(xhr.status) ? "ended" : "refused");
});
addEventListener("htmx:beforeOnLoad", (event) => {
  // The server asks a signed-out page to reload itself.
  if (!event.detail.xhr.getResponseHeader("HX-Refresh")) return;
  event.preventDefault();
  tell(event.target, "signedOut");
});
addEventListener("htmx:beforeRequest", (event) => {
  // idle.js holds requests back while it thinks that the session has ended.
  if (event.defaultPrevented && event.target.matches("form")) tell(event.target, "signedOut");
  // To fetch a message is to have read it, which nobody does in a hidden tab.
  if (document.hidden && !event.target.matches("form")) event.preventDefault();
});
