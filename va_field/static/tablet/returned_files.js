// The recordings and photos that the server already holds of a returned report. They are fetched at
// sync so that it can be corrected offline, and are kept no longer than the task or its draft.

import * as vault from "./vault.js";
import { work } from "./work.js";

const FOLDER = "returned/";
const nameOf = (task, file) => `${FOLDER}${task.interview}/${file.sha256}`;

export const filesOf = (report) => report.task?.files ?? [];
export const isRemoved = (report, file) => Boolean(report.removed?.includes(file.sha256));
export const keptFiles = (report) => filesOf(report).filter((file) => !isRemoved(report, file));

/** Undefined until it has been fetched. */
export const contentOf = async (report, file) => (await vault.parts(nameOf(report.task, file)))[0];
export const keepFile = (task, file, blob) => vault.save(nameOf(task, file), blob);

const filesIn = (tasks) => tasks.flatMap((task) => (task?.files ?? []).map((file) => [task, file]));

/** Each task and file that is still to be fetched, the smallest first. */
export async function missingFiles() {
  const held = await vault.names(FOLDER);
  return filesIn(work.worklist.tasks)
    .filter(([task, file]) => file.arrived && !held.includes(nameOf(task, file)))
    .sort(([, a], [, b]) => a.size - b.size);
}

export async function dropUnwantedFiles() {
  await vault.flush();
  const held = await vault.names(FOLDER);
  const tasks = [...(work.worklist?.tasks ?? []), ...work.reports.map((report) => report.task)];
  const wanted = filesIn(tasks).map((each) => nameOf(...each));
  await Promise.all(held.filter((name) => !wanted.includes(name)).map(vault.drop));
}
