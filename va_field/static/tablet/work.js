// The interviewer's work while the app is unlocked. A report is a draft, queued or rejected.

import { emit } from "./dom.js";
import { relevant, today } from "./rules.js";
import * as vault from "./vault.js";

// `opened` is the draft last on screen, which may not be saved yet. `erased` tells, without
// names, which erased deaths have left the tablet since the interviewer was last told.
const nothing = () => ({
  account: null,
  worklist: null,
  forms: {},
  reports: [],
  opened: null,
  erased: [],
});
export const work = nothing();
// A photo or a position may come after its report has left, and must not bring it back.
const gone = new WeakSet();
export const isGone = (report) => gone.has(report);

export async function openWork(key) {
  if (work.account) return;
  vault.useKey(key);
  const [[account], [worklist], [erased = []], forms, reports] = await Promise.all(
    ["account", "worklist", "erased", "form/", "report/"].map(vault.load),
  );
  const byVersion = Object.fromEntries(forms.map((form) => [form.version, form]));
  Object.assign(work, { account, worklist, erased, reports, forms: byVersion });
}

export function closeWork() {
  Object.assign(work, nothing());
  vault.useKey(null);
}

/** `name` is "account", "worklist" or "erased". */
export function keep(name, value) {
  work[name] = value;
  return vault.save(name, value);
}

export function keepForm(form) {
  work.forms[form.version] = form;
  return vault.save(`form/${form.version}`, form);
}

export const latestForm = () => work.forms[work.worklist?.questionnaire];
export const formOf = (report) => work.forms[report.version];
export const heldReports = () => [...new Set([...work.reports, work.opened])].filter(Boolean);
export const countUnsent = async () =>
  (work.account ? work.reports : await vault.names("report/")).length;

const isEmptyVisit = (report) =>
  report.state === "queued" && report.sent.answers.outcome === "nobody_home";

/** The households still to visit, with those at which nobody was home since the last sync. */
export function openTasks() {
  const tasks = new Map((work.worklist?.tasks ?? []).map((task) => [task.interview, task]));
  for (const { interview, answers, task } of work.reports.filter(isEmptyVisit)) {
    const { deceased_name: name, address, area } = answers;
    const known = tasks.get(interview) ??
      task ?? { interview, kind: "first", name, address, area, visits: 0 };
    tasks.set(interview, { ...known, visits: known.visits + 1 });
  }
  for (const report of work.reports) if (!isEmptyVisit(report)) tasks.delete(report.interview);
  return [...tasks.values()];
}

/** A draft for a task, or for a new death. It is first saved when something is answered. */
export function newDraft(task = null) {
  const { areas } = work.worklist;
  const area = task?.area ?? (areas.length === 1 ? areas[0].code : null);
  // A correction starts from what the report said, and takes nothing from the register.
  const registered = task?.answers ? {} : { deceased_name: task?.name, address: task?.address };
  const known = Object.entries({ ...registered, area });
  return {
    id: crypto.randomUUID(),
    interview: task?.interview ?? crypto.randomUUID(),
    task,
    version: (work.forms[task?.questionnaire] ?? latestForm()).version,
    state: "draft",
    answers: {
      ...Object.fromEntries(known.filter(([, value]) => value)),
      ...structuredClone(task?.answers),
    },
    media: [],
    removed: [],
    errors: {},
    seconds: 0,
    begun: today(),
    beganAt: new Date().toISOString(),
    step: null,
  };
}

export function saveReport(report) {
  if (gone.has(report)) return vault.flush();
  if (!work.reports.includes(report)) {
    work.reports.push(report);
    emit("change");
  }
  return vault.save(`report/${report.id}`, report);
}

export function removeReport(report) {
  gone.add(report);
  if (work.opened === report) work.opened = null;
  work.reports = work.reports.filter((other) => other !== report);
  emit("change");
  vault.drop(`media/${report.id}/`);
  return vault.drop(`report/${report.id}`);
}

export const folderOf = (report, item) => `media/${report.id}/${item.id}/`;
export const blobOf = async (report, item) =>
  new Blob(await vault.parts(folderOf(report, item)), { type: item.type });

/** Fix what will be sent, so that every retry says the same, whatever release makes it. */
export async function queue(report) {
  const { answers, questions } = relevant(formOf(report), report.answers);
  const attachments = [];
  for (const item of report.media.filter((each) => questions.has(each.question))) {
    const bytes = await (await blobOf(report, item)).arrayBuffer();
    if (!bytes.byteLength) continue;
    const digest = new Uint8Array(await crypto.subtle.digest("SHA-256", bytes));
    item.sha256 = Array.from(digest, (byte) => byte.toString(16).padStart(2, "0")).join("");
    attachments.push({
      sha256: item.sha256,
      kind: item.kind,
      content_type: item.type,
      size: bytes.byteLength,
    });
  }
  // The time that a correction takes is not the length of the interview.
  const corrected = report.task?.kind === "returned";
  const sent = {
    submission: crypto.randomUUID(),
    interview: report.interview,
    questionnaire: report.version,
    answers,
    interviewed_on: corrected ? null : report.begun,
    began_at: corrected ? null : (report.beganAt ?? null),
    duration_seconds: corrected ? null : report.seconds,
    attachments,
    corrects: report.task?.version ?? null,
    removed: report.removed ?? [],
  };
  const order = Math.max(0, ...work.reports.map((other) => other.order ?? 0)) + 1;
  return saveReport(Object.assign(report, { state: "queued", sent, order, errors: {} }));
}
