// What the app has to say about a report, in the interviewer's language.

import { h, notice } from "./dom.js";
import { amount, say, t } from "./language.js";
import { filesOf, keptFiles } from "./returned_files.js";
import { isDuration, mourning, problems, timeline } from "./rules.js";
import { formOf, work } from "./work.js";

export function problemsOf(report) {
  const isAudio = (file) => file.kind === "audio";
  // A returned report that came with neither a narrative nor a recording is not asked for one.
  const cameWithout =
    report.task?.kind === "returned" &&
    !report.task.answers?.narrative &&
    !filesOf(report).some(isAudio);
  const hasAudio = cameWithout || [...report.media, ...keptFiles(report)].some(isAudio);
  const found = Object.entries(problems(formOf(report), report.answers, hasAudio));
  return Object.fromEntries(found.map(([name, message]) => [name, t(...message)]));
}

export function mourningNotice(date) {
  const days = work.worklist.mourning_days;
  const message = mourning(date, days);
  return message && notice("warning", t(message, days));
}

export function commentNotice(task) {
  return (
    task?.comment &&
    notice("warning", h("strong", {}, t("comment")), h("p", { dir: "auto" }, task.comment))
  );
}

export function timelineOf(report) {
  const entry = ({ lead, onset, duration }) =>
    h(
      "li",
      {},
      h("strong", {}, isDuration(onset) ? t("beforeDeath", amount(onset)) : t("undated")),
      h("span", {}, say(lead.label), isDuration(duration) && ` (${t("lasted", amount(duration))})`),
    );
  const entries = timeline(formOf(report), report.answers).map(entry);
  return [
    h("h2", {}, t("timeline")),
    entries.length
      ? h("ol", { class: "timeline" }, entries)
      : h("p", { class: "hint" }, t("noSymptoms")),
  ];
}
