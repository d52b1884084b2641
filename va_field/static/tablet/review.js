// The last step: what must be put right, and what a physician would miss.

import { contradictions } from "./checks.js";
import { button, emit, h, notice } from "./dom.js";
import { mourningNotice, problemsOf, timelineOf } from "./findings.js";
import { amount, dateText, say, t } from "./language.js";
import { stopRecording } from "./media.js";
import { isDuration, questionsOf, relevant, reminders, today } from "./rules.js";
import { sync } from "./sync.js";
import { formOf, queue, removeReport } from "./work.js";

/** An answer that a check can measure: a choice, a length of time, a date or a number. */
function inWords(form, question, answer) {
  if (question.choices)
    return say(form.choices[question.choices].find(({ value }) => value === answer).label);
  if (isDuration(answer)) return amount(answer);
  return question.type === "date" ? dateText(answer) : String(answer);
}

export function review(report, go) {
  const form = formOf(report);
  const { answers, questions } = relevant(form, report.answers);
  const problems = Object.entries(problemsOf(report));

  const pointAt = ([name, message]) => {
    const section = form.sections.find((each) =>
      each.questions.some((question) => question.name === name),
    );
    if (!section) return h("p", {}, message);
    const label = (of) => say(questionsOf(form).find((question) => question.name === of)?.label);
    const lead = label(questions.get(name)?.probe_of);
    return button(
      [h("strong", {}, lead && `${lead} › `, label(name)), message],
      () => go(section.name, name),
      "item",
    );
  };
  const contradiction = ({ text, questions: names }) =>
    h(
      "div",
      { class: "contradiction" },
      h("p", {}, say(text)),
      names.map((name) => pointAt([name, inWords(form, questions.get(name), answers[name])])),
    );
  const remind = (reminder) =>
    button(say(reminder.text), () => go(reminder.section, reminder.unless_answered[0]), "item");
  const group = (kind, title, items) =>
    items.length > 0 && notice(kind, h("h2", {}, t(title)), items);

  const losesWords =
    !questions.has("narrative") && (report.answers.narrative || report.media.length > 0);
  const submit = button(
    t("submit"),
    async () => {
      if (losesWords && !confirm(t("withheld"))) return;
      document.querySelector("main").inert = true;
      try {
        await stopRecording();
        await queue(report);
      } finally {
        emit("home");
      }
      sync();
    },
    "primary",
  );
  submit.disabled = problems.length > 0;

  const discard = async () => {
    if (!confirm(t("confirmDiscard"))) return;
    await stopRecording();
    await removeReport(report);
    emit("home");
  };

  return [
    group("error", "refusedBecause", Object.entries(report.errors).map(pointAt)),
    group("error", "problems", problems.map(pointAt)),
    mourningNotice(answers.date_of_death),
    group("warning", "contradictions", contradictions(form, answers, today()).map(contradiction)),
    group("warning", "reminders", reminders(form, report.answers).map(remind)),
    losesWords && notice("warning", t("withheld")),
    questions.has("narrative") && h("section", { class: "card" }, timelineOf(report)),
    !problems.length && h("p", {}, t("ready")),
    h("div", { class: "row spread" }, submit, button(t("discard"), discard, "danger")),
  ];
}
