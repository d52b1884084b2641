// An interview, a section at a time. The narrative and the checklist share a step.

import { ask } from "./controls.js";
import { button, emit, fill, h } from "./dom.js";
import { commentNotice, mourningNotice, problemsOf, timelineOf } from "./findings.js";
import { say, t } from "./language.js";
import { review } from "./review.js";
import { relevant } from "./rules.js";
import { formOf, saveReport, work } from "./work.js";

const REVIEW = "(review)";
// A longer silence is a break, and does not count towards the length of the interview.
const LONGEST_PAUSE = 600;

let lastActive = 0;

function countTime(report) {
  const now = performance.now();
  report.seconds += Math.min((now - lastActive) / 1000, LONGEST_PAUSE);
  lastActive = now;
}

const stepsOf = (report) => [
  ...relevant(formOf(report), report.answers).sections.filter(({ kind }) => kind !== "checklist"),
  { name: REVIEW },
];

function turnTo(report, name, question) {
  const { sections } = formOf(report);
  const index = sections.findIndex((section) => section.name === name);
  report.step = sections[index]?.kind === "checklist" ? sections[index - 1].name : name;
  report.reviewed ||= name === REVIEW;
  if (work.reports.includes(report)) saveReport(report);
  emit("show", () => interview(report, { focus: question }));
}

/** Open a draft at the step to which the browser's history has moved. The first is 1. */
export function turnToDepth(report, depth) {
  const steps = stepsOf(report);
  turnTo(report, (steps[depth - 1] ?? steps.at(-1)).name);
}

export function interview(report, { focus } = {}) {
  work.opened = report;
  lastActive = performance.now();
  const form = formOf(report);
  const steps = () => stepsOf(report);
  const title = (step) => (step.label ? say(step.label) : t("review"));
  const current = steps().find((step) => step.name === report.step) ?? steps()[0];
  const position = () => steps().findIndex((step) => step.name === current.name);

  function go(name, question) {
    countTime(report);
    turnTo(report, name, question);
  }

  function answer(name, value) {
    // A position may arrive after the report was submitted or the app was locked.
    if (
      report.state !== "draft" ||
      !work.account ||
      (!node.isConnected && !work.reports.includes(report))
    )
      return;
    if (value == null) delete report.answers[name];
    else report.answers[name] = value;
    delete report.errors[name];
    countTime(report);
    saveReport(report);
    update();
  }

  const fields = [];
  const tabs = h("nav", { "aria-label": t("sections") });
  const warning = h("div", { role: "status" });
  const history = h("div", {
    class: "running",
    role: "group",
    tabindex: 0,
    "aria-label": t("timeline"),
  });
  const questions = (section) => {
    const asked = section.questions.map((question) => ask(question, report, answer));
    fields.push(...asked);
    return asked.map((field) => field.node);
  };

  function body() {
    if (current.name === REVIEW) return review(report, go);
    const checklist = relevant(form, report.answers).sections.find(
      (section) => section.kind === "checklist",
    );
    if (current.kind !== "narrative" || !checklist)
      return h("div", { class: "card" }, questions(current));
    return h(
      "div",
      { class: "side-by-side" },
      h("div", { class: "card story" }, questions(current)),
      h(
        "section",
        { class: "card" },
        h("h2", {}, say(checklist.label)),
        questions(checklist),
        history,
      ),
    );
  }

  function update() {
    const { questions: asked, answers } = relevant(form, report.answers);
    const problems = { ...report.errors, ...(report.reviewed && problemsOf(report)) };
    for (const field of fields) {
      field.node.hidden = !asked.has(field.name);
      if (field.problem.textContent !== (problems[field.name] ?? ""))
        fill(field.problem, problems[field.name]);
    }
    const tab = (step) =>
      h(
        "button",
        {
          type: "button",
          "aria-current": step.name === current.name && "step",
          onclick: () => go(step.name),
        },
        title(step),
      );
    fill(tabs, steps().map(tab));
    // On a phone the steps are one row that scrolls.
    requestAnimationFrame(
      () => (tabs.scrollLeft = tabs.querySelector("[aria-current]")?.offsetLeft - 60),
    );
    if (fields.some((field) => field.name === "date_of_death"))
      fill(warning, mourningNotice(answers.date_of_death));
    if (current.kind === "narrative") fill(history, timelineOf(report));
  }

  const move = (by) => () => go(steps()[position() + by].name);
  const node = h(
    "div",
    { class: current.kind === "narrative" ? "wide" : null },
    tabs,
    h("h1", {}, title(current)),
    commentNotice(report.task),
    body(),
    warning,
    h(
      "div",
      { class: "row footer" },
      button(t("close"), () => emit("home")),
      current !== steps()[0] && steps().length > 1 && button(t("back"), move(-1)),
      current.name !== REVIEW && button(t("next"), move(1), "primary"),
    ),
  );
  update();
  return {
    node,
    place: { report: report.id, depth: position() + 1 },
    focus: focus && node.querySelector(`#q-${focus} :is(input, select, textarea, button)`),
    onSound: () => countTime(report),
    onLeave: () => countTime(report),
  };
}
