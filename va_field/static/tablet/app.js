// Starts the app, and owns what is on every screen: the bar, the alarm and the lock.

import { firstSignIn, unlock } from "./access.js";
import { button, fill, h, notice, on } from "./dom.js";
import { home } from "./home.js";
import { askToPersist, checkForRelease } from "./installation.js";
import { turnToDepth } from "./interview.js";
import { hasPin } from "./keys.js";
import { language, LANGUAGES, setLanguage, t } from "./language.js";
import { recording, stopRecording } from "./media.js";
import { forgetPreviews } from "./media_controls.js";
import { status, sync } from "./sync.js";
import { here, mark } from "./trail.js";
import { flush, hasUnsaved } from "./vault.js";
import { closeWork, countUnsent, heldReports, work } from "./work.js";

const IDLE_MS = 10 * 60_000;
const SYNC_EVERY_MS = 2 * 60_000;

const [main, bar, alarm, recordingBar] = ["main", "#bar", "#alarm", "#recording"].map((name) =>
  document.querySelector(name),
);
const count = h("strong", { id: "count", role: "status" });
const clock = h("span");
let screen, draw, interrupted;
let unlocked = false;
let justLoaded = true;
let lastTouched = Date.now();

function show(next) {
  forgetPreviews();
  draw = next;
  screen = next();
  // The lock stays over every place in the history, so it leaves the history alone.
  if (unlocked) mark(screen.place);
  fill(main, screen.node).inert = false;
  drawBar();
  scrollTo(0, 0);
  const heading = main.querySelector("h1");
  heading?.setAttribute("tabindex", -1);
  heading?.focus({ preventScroll: true });
  screen.focus?.focus();
}

function drawBar() {
  const onchange = ({ target }) => {
    setLanguage(target.value);
    show(draw);
    drawRecording();
  };
  const options = Object.entries(LANGUAGES).map(([value, { name }]) =>
    h("option", { value, lang: value, selected: value === language }, name),
  );
  fill(
    bar,
    h("span", { class: "brand" }, "Causeway"),
    count,
    h("select", { "aria-label": t("language"), onchange }, options),
    unlocked && button(t("lock"), lock),
  );
  drawCount();
}

async function drawCount() {
  const unsent = await countUnsent();
  count.textContent = unsent ? t("unsent", unsent) : t("allSent");
  count.className = unsent ? "badge queued" : "badge";
}

function drawRecording() {
  recordingBar.hidden = !recording;
  fill(
    recordingBar,
    h("span", {}, t("recording"), " ", fill(clock)),
    button(t("stop"), stopRecording),
  );
}

function raise(message) {
  fill(alarm, message).hidden = !message;
}

/** The screen is covered at once. The key is forgotten when nothing is left to save or send. */
async function lock() {
  unlocked = false;
  interrupted = draw;
  show(unlock);
  await stopRecording();
  await status.running;
  if ((await flush()) && !unlocked) {
    interrupted = null;
    closeWork();
  }
}

function lockIfIdle() {
  if (unlocked && !recording && Math.abs(Date.now() - lastTouched) > IDLE_MS) lock();
}

function touch() {
  lockIfIdle();
  lastTouched = Date.now();
}

function connect() {
  checkForRelease();
  if (unlocked) sync();
}

async function goHome() {
  await stopRecording();
  if (unlocked) show(home);
}

const draftAt = (place) =>
  heldReports().find(({ id, state }) => id === place.report && state === "draft");

/** Back or Forward. The place may be of a draft that has since been submitted or deleted. */
function follow(place) {
  if (!(unlocked && work.account)) return;
  screen.onLeave?.();
  const draft = draftAt(place);
  if (draft) turnToDepth(draft, place.depth);
  else goHome();
}

on("show", show);
on("moved", follow);
on("erased", (reports) => {
  interrupted = null;
  if (reports.some(({ id }) => id === screen.place?.report)) show(home);
});
on("home", goHome);
on("signedIn", () => goHome().then(connect));
on("recording", drawRecording);
on("saved", (saved) => raise(saved ? null : t("saveFailed")));
on("change", () => {
  drawCount();
  screen?.onChange?.();
});
on("sound", () => {
  lastTouched = Date.now();
  clock.textContent = new Date(performance.now() - recording.since).toISOString().slice(11, 19);
  screen.onSound?.();
});
on("unlocking", () => {
  unlocked = true;
  lastTouched = Date.now();
});
on("unlocked", () => {
  // After a reload, the interview goes on where it was.
  const draft = justLoaded && draftAt(here());
  justLoaded = false;
  if (draft) turnToDepth(draft, here().depth);
  else show(interrupted ?? home);
  askToPersist();
  connect();
});

for (const name of ["pointerdown", "input", "keydown"])
  addEventListener(name, touch, { capture: true });
document.addEventListener("visibilitychange", lockIfIdle);
addEventListener("online", connect);
addEventListener("beforeunload", (event) => (hasUnsaved() || recording) && event.preventDefault());
addEventListener("unhandledrejection", ({ reason }) =>
  raise(t("failed", reason?.message ?? reason)),
);
addEventListener("error", ({ message }) => raise(t("failed", message)));

async function start() {
  show((await hasPin()) ? unlock : firstSignIn);
  checkForRelease();
  setInterval(lockIfIdle, 10_000);
  setInterval(() => unlocked && navigator.onLine && connect(), SYNC_EVERY_MS);
  await new Promise(() => {});
}

if (!navigator.locks || !navigator.serviceWorker) fill(main, notice("error", t("unsupported")));
else {
  // Two windows would overwrite each other's drafts, so the second waits for the first to close.
  const waiting = setTimeout(() => fill(main, notice("warning", t("otherWindow"))), 500);
  navigator.locks.request("causeway-field", () => {
    clearTimeout(waiting);
    return start();
  });
}
