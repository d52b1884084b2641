// The buttons of core/web/player.html. The chosen speed is kept for the next recording.
const SPEED = "causeway.speed";
const audioIn = (element) => element.querySelector(".player audio");

function setSpeed(player, speed) {
  const audio = player.querySelector("audio");
  // Loading resets the rate to the default.
  audio.defaultPlaybackRate = speed;
  audio.playbackRate = speed;
}

function showSpeed(player) {
  const speed = player.querySelector("audio").playbackRate;
  for (const button of player.querySelectorAll("[data-speed]")) {
    button.setAttribute("aria-pressed", Number(button.dataset.speed) === speed);
  }
}

function restoreSpeed(within) {
  const speed = Number(localStorage.getItem(SPEED)) || 1;
  for (const player of within.querySelectorAll(".player")) setSpeed(player, speed);
}

// An audio element's events do not bubble.
function onAudio(type, handle) {
  const listener = ({ target }) => target.matches(".player audio") && handle(target, target.closest(".player"));
  document.addEventListener(type, listener, { capture: true });
}

document.addEventListener("click", ({ target }) => {
  const player = target.closest(".player");
  if (!player) return;
  const { skip, speed } = target.dataset;
  const audio = player.querySelector("audio");
  if (skip) audio.currentTime = Math.max(0, audio.currentTime + Number(skip));
  if (speed) {
    setSpeed(player, Number(speed));
    localStorage.setItem(SPEED, speed);
  }
});

onAudio("ratechange", (_, player) => showSpeed(player));
onAudio("error", (_, player) => (player.querySelector("[role=alert]").hidden = false));
onAudio("play", (audio) => {
  for (const other of document.querySelectorAll(".player audio")) if (other !== audio) other.pause();
});

// A copy that replaces its original goes on from where the listener is.
document.addEventListener("htmx:beforeSwap", ({ detail }) => {
  const recording = detail.target.closest(".recording");
  if (!recording || !detail.shouldSwap) return;
  const { currentTime = 0, paused = true } = audioIn(recording) ?? {};
  const resume = () => {
    const audio = audioIn(recording);
    if (!audio) return;
    restoreSpeed(recording);
    audio.currentTime = currentTime;
    if (!paused) audio.play();
  };
  recording.addEventListener("htmx:afterSwap", resume, { once: true });
});

restoreSpeed(document);
