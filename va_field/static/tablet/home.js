// The worklist, with whatever has not yet reached the server above it.

import { handOver, signInAgain } from "./access.js";
import { button, emit, fill, h, notice } from "./dom.js";
import { commentNotice, mourningNotice } from "./findings.js";
import { install, installation } from "./installation.js";
import { interview } from "./interview.js";
import { dateText, t, timeText } from "./language.js";
import { status, sync } from "./sync.js";
import { keep, latestForm, newDraft, openTasks, saveReport, work } from "./work.js";

const open = (report) => emit("show", () => interview(report));
const line = (...parts) =>
  parts.some(Boolean) && h("p", { class: "hint", dir: "auto" }, parts.filter(Boolean).join(" · "));

function card(name, badge, details, action) {
  const heading = h(
    "h3",
    {},
    h("bdi", {}, name || t("unnamed")),
    " ",
    h("span", { class: `badge ${badge}` }, t(badge)),
  );
  return h("li", { class: "card entry" }, h("div", {}, heading, details), action);
}

function reportCard(report) {
  const { outcome } = report.answers;
  const reopen = () => {
    saveReport(Object.assign(report, { state: "draft", sent: null }));
    open(report);
  };
  const action = {
    draft: button(t("continue"), () => open(report)),
    rejected: button(t("fix"), reopen, "primary"),
  };
  const details = [
    line(
      dateText(report.begun),
      ["refused", "nobody_home"].includes(outcome) && t(outcome),
      report.media.length && t("files", report.media.length),
    ),
    report.state === "rejected" &&
      Object.values(report.errors).map((error) => h("p", { class: "problem" }, error)),
  ];
  return card(report.answers.deceased_name, report.state, details, action[report.state]);
}

function taskCard(task) {
  const details = [
    line(
      task.area_name,
      task.address,
      task.latitude != null && `${task.latitude}, ${task.longitude}`,
    ),
    line(
      ["male", "female"].includes(task.sex) && t(task.sex),
      /\d/.test(task.age) && t("aged", task.age),
      task.date_of_death && t("died", dateText(task.date_of_death)),
      task.visits && t("visits", task.visits),
    ),
    commentNotice(task),
    task.kind === "first" && mourningNotice(task.date_of_death),
  ];
  return card(
    task.name,
    task.kind,
    details,
    button(t(task.kind === "returned" ? "fix" : "start"), () => open(newDraft(task))),
  );
}

function connection() {
  const { token, ended } = work.account;
  if (!token)
    return notice(
      "error",
      h("p", {}, t(ended)),
      button(t("signInAgain"), () => emit("show", signInAgain), "primary"),
    );
  const fetched = work.worklist && t("lastSync", timeText(work.worklist.fetched));
  const message = status.running
    ? t("syncing")
    : [status.trouble && t(...status.trouble), fetched].filter(Boolean).join(" ");
  return h("p", { class: "hint", id: "connection" }, message);
}

function erasedNotice() {
  const dismiss = () => {
    keep("erased", []);
    emit("change");
  };
  const count = work.erased.length;
  const message = h("p", { role: "alert" }, t(count > 1 ? "erasedSeveral" : "erasedOne", count));
  const visits = work.erased.map(({ area, sex, age, begun }) =>
    line(
      area,
      ["male", "female"].includes(sex) && t(sex),
      /\d/.test(age) && t("aged", age),
      begun && t("begunOn", dateText(begun)),
    ),
  );
  return notice("warning", message, ...visits, button(t("understood"), dismiss));
}

export function home() {
  const node = h("div");
  let drawn;
  const onChange = () => {
    const tasks = latestForm() ? openTasks() : [];
    const content = fill(
      h("div"),
      h(
        "div",
        { class: "row spread centred" },
        h("h1", { dir: "auto" }, work.account.name),
        h(
          "div",
          { class: "row" },
          work.account.token && button(t("sync"), sync),
          latestForm() && button(t("newDeath"), () => open(newDraft()), "primary"),
        ),
      ),
      connection(),
      work.erased.length > 0 && erasedNotice(),
      installation.waiting &&
        notice("", h("p", {}, t("updateReady")), button(t("update"), install)),
      !(installation.offline && latestForm()) && notice("warning", t("notReady")),
      work.reports.length > 0 && [
        h("h2", {}, t("onTablet")),
        h("ul", { id: "unsent" }, work.reports.map(reportCard)),
      ],
      h("h2", {}, t("worklist")),
      tasks.length
        ? h("ul", { id: "tasks" }, tasks.map(taskCard))
        : h("p", { class: "hint" }, t("noTasks")),
      !installation.persistent && notice("", t("notPersistent")),
      h("p", {}, h("a", { href: document.body.dataset.guide, target: "_blank" }, t("guide"))),
      !work.reports.length &&
        h("div", { class: "row footer" }, button(t("handOver"), handOver, "danger")),
    );
    // Redrawing what has not changed would pull a button from under a finger.
    const signature = content.innerHTML + JSON.stringify(tasks);
    if (signature !== drawn) fill(node, content);
    drawn = signature;
  };
  onChange();
  return { node, onChange };
}
