// Recordings and photos. Sound is saved a second at a time, so a flat battery costs little.

import { emit } from "./dom.js";
import * as vault from "./vault.js";
import { folderOf, isGone, saveReport } from "./work.js";

// The server takes 30 files of up to 50 MB with a report.
export const MAX_FILES = 30;
const LONGEST_RECORDING_BYTES = 45 * 1024 * 1024;
const LONGEST_SIDE = 2000;

export let recording = null;

function attach(report, question, kind, type) {
  const item = { id: crypto.randomUUID(), question: question.name, kind, type, size: 0, parts: 0 };
  report.media.push(item);
  return item;
}

function append(report, item, blob) {
  if (isGone(report)) return;
  vault.save(folderOf(report, item) + String(item.parts++).padStart(6, "0"), blob);
  item.size += blob.size;
  return saveReport(report);
}

/** Say whether a file that the server knows of is to be taken out of the report. */
export function setRemoved(report, { sha256 }, removed) {
  const others = (report.removed ?? []).filter((other) => other !== sha256);
  report.removed = removed ? [...others, sha256] : others;
  return saveReport(report);
}

export function detach(report, item) {
  // It was announced with a report that then came back, and the server may be waiting for it.
  if (item.sha256) setRemoved(report, item, true);
  report.media = report.media.filter((other) => other !== item);
  vault.drop(folderOf(report, item));
  return saveReport(report);
}

/** `stillWanted` is asked after the permission prompt, which may outlast the interview's screen. */
export async function startRecording(report, question, stillWanted) {
  const stream = await navigator.mediaDevices.getUserMedia({ audio: true });
  const releaseMicrophone = () => {
    for (const track of stream.getTracks()) track.stop();
  };
  if (recording || !stillWanted()) return releaseMicrophone();
  const recorder = new MediaRecorder(stream, { audioBitsPerSecond: 24_000 });
  // Android may silence the microphone when the screen sleeps.
  const awake = navigator.wakeLock?.request("screen").catch(() => null);
  recorder.ondataavailable = ({ data }) => {
    if (!data.size) return;
    recording.item ??= attach(report, question, "audio", data.type || recorder.mimeType);
    append(report, recording.item, data);
    if (recording.item.size > LONGEST_RECORDING_BYTES) stopRecording();
    emit("sound");
  };
  const stopped = new Promise((resolve) => {
    recorder.onstop = () => {
      releaseMicrophone();
      awake?.then((lock) => lock?.release());
      recording = null;
      emit("recording");
      resolve();
    };
  });
  recorder.start(1000);
  recording = { report, recorder, stopped, item: null, since: performance.now() };
  emit("recording");
}

export async function stopRecording() {
  if (recording?.recorder.state === "recording") recording.recorder.stop();
  await recording?.stopped;
}

/** Drawing the photo afresh also leaves behind the camera's record of where it was taken. */
export async function addPhoto(report, question, file) {
  const image = await createImageBitmap(file);
  const scale = Math.min(1, LONGEST_SIDE / Math.max(image.width, image.height));
  const canvas = new OffscreenCanvas(
    Math.ceil(image.width * scale),
    Math.ceil(image.height * scale),
  );
  const context = canvas.getContext("2d");
  context.fillStyle = "white";
  context.fillRect(0, 0, canvas.width, canvas.height);
  context.drawImage(image, 0, 0, canvas.width, canvas.height);
  image.close();
  const photo = await canvas.convertToBlob({ type: "image/jpeg", quality: 0.8 });
  if (report.state === "draft")
    await append(report, attach(report, question, "photo", photo.type), photo);
}
