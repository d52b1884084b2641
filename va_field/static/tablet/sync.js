// Forgets erased deaths, empties the outbox, then fetches the worklist and its files. Every step may
// be repeated without harm.

import { Busy, call, Refused, Unreachable } from "./api.js";
import { emit } from "./dom.js";
import { t } from "./language.js";
import { recording, stopRecording } from "./media.js";
import { dropUnwantedFiles, keepFile, missingFiles } from "./returned_files.js";
import { blobOf, heldReports, keep, keepForm, removeReport, saveReport, work } from "./work.js";

// The server answers for this many interviews at a time.
const MAX_HELD = 500;
// No browser plays these, so the server's copy is fetched instead.
const UNPLAYABLE = ["audio/amr", "audio/3gpp"];

export const status = { running: null, trouble: null };
let again = false;

const ask = (method, path, body) => call(method, path, { token: work.account.token, ...body });
const queued = () =>
  work.reports.filter((report) => report.state === "queued").sort((a, b) => a.order - b.order);

export function sync() {
  if (!work.account?.token) return Promise.resolve();
  again = true;
  status.running ??= rounds().finally(() => {
    status.running = null;
    emit("change");
  });
  emit("change");
  return status.running;
}

async function rounds() {
  while (again && work.account.token) {
    again = false;
    status.trouble = null;
    try {
      await forgetErased().catch(goOn);
      await sendOutbox();
      await refresh();
      await fetchFiles();
    } catch (error) {
      if (error.status === 401) await signOut(error.code);
      else note(error);
    }
    await dropUnwantedFiles();
  }
}

/** After a fault that need not stop the rest of the round. */
function goOn(error) {
  if (error.status === 401 || error instanceof Busy) throw error;
  note(error);
}

/** Only the server's word removes work. A death that merely left the worklist keeps its draft. */
async function forgetErased() {
  const held = [...(work.worklist?.tasks ?? []), ...heldReports()];
  const waiting = [...new Set(held.map((each) => each.interview))];
  while (waiting.length) {
    const interviews = waiting.splice(0, MAX_HELD);
    const { erased } = await ask("POST", "erased/", { json: { interviews } });
    if (!Array.isArray(erased)) throw new Unreachable();
    if (erased.length) await forget(erased);
  }
}

async function forget(interviews) {
  const isErased = (each) => interviews.includes(each.interview);
  if (recording && isErased(recording.report)) await stopRecording();
  const reports = heldReports().filter(isErased);
  const tasks = work.worklist.tasks.filter((task) => !isErased(task));
  const traces = interviews.map(traceOf);
  keep("worklist", { ...work.worklist, tasks });
  keep("erased", [...work.erased, ...traces]);
  for (const report of reports) removeReport(report);
  emit("erased", reports);
  emit("change");
  await dropUnwantedFiles();
}

/** Enough for the interviewer to tell which visit it was, and nothing that erasure removes. */
function traceOf(interview) {
  const isIt = (each) => each.interview === interview;
  const report = heldReports().find(isIt);
  const task = work.worklist.tasks.find(isIt) ?? report?.task;
  const area = work.worklist.areas.find(({ code }) => code === report?.answers.area);
  return {
    area: task?.area_name || area?.name,
    sex: task?.sex ?? report?.answers.sex,
    age: task?.age,
    begun: report?.begun,
  };
}

function note(error) {
  if (error instanceof Unreachable) status.trouble = ["unreachable"];
  else if (error instanceof Busy && error.status !== 507) status.trouble = ["busy"];
  else status.trouble = ["syncFailed", error.message || error.status];
}

/** All the words go first, so that a long recording on a weak signal delays no other report. */
async function sendOutbox() {
  const awaited = [];
  for (const report of queued()) {
    try {
      awaited.push([report, await offer(report)]);
    } catch (error) {
      if (error instanceof Unreachable) throw error;
      await setAside(report, error);
    }
  }
  for (const [report, missing] of awaited.filter(([, hashes]) => hashes.length)) {
    try {
      for (const hash of missing) {
        const file = await blobOf(
          report,
          report.media.find((item) => item.sha256 === hash),
        );
        await ask("PUT", `reports/${report.sent.submission}/media/${hash}/`, { file });
      }
      await offer(report);
    } catch (error) {
      await setAside(report, error);
    }
  }
}

/** Send a report's answers, act on the receipt, and return the hashes of the files still wanted. */
async function offer(report) {
  // The time now lets the server tell whether this tablet's clock is to be believed.
  const item = { ...report.sent, sent_at: new Date().toISOString() };
  const { results } = await ask("POST", "reports/", { json: { reports: [item] } });
  const receipt = results?.find((each) => each.submission === report.sent.submission);
  if (receipt?.status === "media_missing") return receipt.missing;
  if (receipt?.status === "rejected") await reject(report, receipt.errors);
  else if (receipt?.status === "stored") await release(report);
  else throw new Unreachable();
  return [];
}

function release(report) {
  if (report.sent.answers.outcome !== "nobody_home") {
    const tasks = work.worklist.tasks.filter((task) => task.interview !== report.interview);
    keep("worklist", { ...work.worklist, tasks });
  }
  return removeReport(report);
}

const reject = (report, errors) => saveReport(Object.assign(report, { state: "rejected", errors }));

async function setAside(report, error) {
  if (error instanceof Refused && error.status === 413)
    await reject(report, { report: t("tooLarge") });
  else goOn(error);
}

async function refresh() {
  const worklist = await ask("GET", "worklist/");
  if (!Array.isArray(worklist.tasks)) throw new Unreachable();
  const known = work.forms[worklist.questionnaire];
  if (!known || known.digest !== worklist.questionnaire_digest) {
    const form = await ask("GET", "questionnaire/");
    if (form.version !== worklist.questionnaire) throw new Unreachable();
    keepForm({ ...form, digest: worklist.questionnaire_digest });
  }
  for (const report of work.reports) noteFiles(report, worklist.tasks);
  await keep("worklist", { ...worklist, fetched: Date.now() });
  emit("change");
}

/** A correction may have been begun before its files arrived, or under an earlier release. */
function noteFiles(report, tasks) {
  const files = tasks.find((task) => task.interview === report.interview)?.files;
  if (!files || report.task?.kind !== "returned" || report.state !== "draft") return;
  report.task.files = files;
  saveReport(report);
}

async function fetchFiles() {
  for (const [task, file] of await missingFiles()) {
    // A report that was submitted meanwhile goes first.
    if (again) return;
    const copy = UNPLAYABLE.includes(file.content_type) ? "?as=mp3" : "";
    const path = `worklist/${task.interview}/media/${file.sha256}/${copy}`;
    try {
      await keepFile(task, file, await ask("GET", path, { expect: file.size }));
    } catch (error) {
      if (error instanceof Unreachable) throw error;
      // The copy is not made yet, or the report was taken back a moment ago.
      if (error.status !== 404) goOn(error);
    }
  }
}

function signOut(code) {
  if (code === "revoked" && work.worklist) keep("worklist", { ...work.worklist, tasks: [] });
  return keep("account", {
    ...work.account,
    token: null,
    ended: code === "revoked" ? "revoked" : "expired",
  });
}
