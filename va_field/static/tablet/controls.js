// One control for each type of question. Half-typed answers are kept as they are; rules.js judges.

import { button, fill, h, labelled } from "./dom.js";
import { monthName, say, t } from "./language.js";
import { audio, photos } from "./media_controls.js";
import { UNITS, UNKNOWN } from "./rules.js";
import { formOf, work } from "./work.js";

// The browser would otherwise remember, unencrypted, what was typed.
const PRIVATE = { autocomplete: "off", spellcheck: "false" };

const numberIn = ({ value }) => (/^\s*\d+\s*$/.test(value) ? Number(value) : value.trim() || null);
const numeric = (value, more) =>
  h("input", { ...PRIVATE, inputmode: "numeric", class: "number", value, ...more });

function menu(options, chosen, more) {
  const all = [["", "—"], ...options];
  return h(
    "select",
    more,
    all.map(([value, label]) => h("option", { value, selected: value === chosen }, label)),
  );
}

function text({ question, value = "", set, named }) {
  const oninput = () => set(input.value.trim() ? input.value : null);
  const input = h(question.type === "text" ? "input" : "textarea", {
    ...PRIVATE,
    ...named,
    dir: "auto",
    oninput,
  });
  input.value = value;
  return input;
}

const integer = ({ value, set, named }) =>
  numeric(value, { ...named, oninput: ({ target }) => set(numberIn(target)) });

function select({ question, report, value, set }) {
  const many = question.type === "select_many";
  const choices = formOf(report).choices[question.choices];
  let chosen = [value ?? []].flat();
  const onclick = ({ target }) => {
    // A second tap takes back an answer that was given by mistake.
    if (!many && chosen.includes(target.value)) target.checked = false;
    chosen = inputs.filter((input) => input.checked).map((input) => input.value);
    set(many && chosen.length ? chosen : chosen[0]);
  };
  const shared = { type: many ? "checkbox" : "radio", name: question.name, onclick };
  const inputs = choices.map(({ value }) =>
    h("input", { ...shared, value, checked: chosen.includes(value) }),
  );
  return h(
    "div",
    { class: "row" },
    choices.map(({ label }, i) => h("label", { class: "choice" }, inputs[i], say(label))),
  );
}

/** Labelled parts that make one answer, and a box for when the family does not know it. */
function orUnknown(parts, answer, { value, set }) {
  const unknown = h("input", { type: "checkbox", checked: value === UNKNOWN });
  const oninput = ({ target }) => {
    if (target !== unknown) unknown.checked = false;
    if (unknown.checked) for (const [, control] of parts) control.value = "";
    set(unknown.checked ? UNKNOWN : answer());
  };
  const controls = parts.map(([label, control]) => labelled(t(label), control));
  return h(
    "div",
    { class: "row", oninput },
    controls,
    h("label", { class: "choice" }, unknown, t("unknown")),
  );
}

function date(field) {
  const given = field.value && field.value !== UNKNOWN ? field.value.split("-") : [];
  const months = Array.from({ length: 12 }, (_, i) => [
    String(i + 1).padStart(2, "0"),
    monthName(i),
  ]);
  const [year, month, day] = [
    numeric(given[0], { maxlength: 4 }),
    menu(months, given[1]),
    numeric(given[2], { maxlength: 2 }),
  ];
  const answer = () =>
    [year.value.trim(), month.value, day.value.trim() ? day.value.trim().padStart(2, "0") : ""]
      .join("-")
      .replace(/-+$/, "") || null;
  return orUnknown(
    [
      ["day", day],
      ["month", month],
      ["year", year],
    ],
    answer,
    field,
  );
}

function duration(field) {
  const number = numeric(field.value?.value);
  const unit = menu(
    (field.question.units ?? UNITS).map((name) => [name, t(name)]),
    field.value?.unit,
  );
  const answer = () =>
    numberIn(number) === null && !unit.value ? null : { value: numberIn(number), unit: unit.value };
  return orUnknown(
    [
      ["number", number],
      ["unit", unit],
    ],
    answer,
    field,
  );
}

function area({ report: { task }, value, set, named }) {
  const names = new Map(work.worklist.areas.map(({ code, name }) => [code, name]));
  if (task?.area && !names.has(task.area)) names.set(task.area, task.area_name);
  return menu(names, value, { ...named, onchange: ({ target }) => set(target.value || null) });
}

function gps({ value, set }) {
  const result = h("span", { role: "status" });
  const show = (place) => {
    fill(
      result,
      place &&
        `${place.latitude.toFixed(5)}, ${place.longitude.toFixed(5)} (± ${place.accuracy ?? "?"} m)`,
    );
    clear.hidden = !place;
  };
  const take = (place) => {
    set(place);
    show(place);
  };
  const locate = () => {
    fill(result, t("locating"));
    navigator.geolocation.getCurrentPosition(
      ({ coords: { latitude, longitude, accuracy } }) =>
        take({ latitude, longitude, accuracy: Math.round(accuracy) }),
      () => fill(result, t("noPosition")),
      { enableHighAccuracy: true, timeout: 90_000 },
    );
  };
  const clear = button(t("remove"), () => take(null), "danger");
  show(value);
  return h("div", { class: "row centred" }, button(t("locate"), locate), result, clear);
}

const CONTROLS = {
  text,
  long_text: text,
  integer,
  select_one: select,
  select_many: select,
  date,
  duration,
  area,
  gps,
  audio,
  photos,
};

/** A question with its control, and the place where its problem is shown. */
export function ask(question, report, answer) {
  const id = `q-${question.name}`;
  const problem = h("p", { class: "problem", id: `${id}-problem` });
  // What a returned report says, where this question has no answer that can hold it.
  const unspoken = report.task?.unspoken?.[question.name];
  const control = CONTROLS[question.type]({
    question,
    report,
    value: report.answers[question.name],
    set: (value) => answer(question.name, value),
    named: { "aria-labelledby": `${id}-label`, "aria-describedby": problem.id },
  });
  const node = h(
    "fieldset",
    { id, class: question.probe_of ? "probe" : null, "aria-describedby": problem.id },
    h(
      "legend",
      { id: `${id}-label` },
      say(question.label),
      question.required && h("small", {}, ` ${t("needed")}`),
    ),
    question.hint && h("p", { class: "hint" }, say(question.hint)),
    unspoken && h("p", { class: "notice" }, unspoken === "ever" ? t("keptHabit") : t("keptAge", unspoken)),
    control,
    problem,
  );
  return { name: question.name, node, problem };
}
