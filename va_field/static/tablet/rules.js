// What a questionnaire's definition means for a set of answers. No page or storage is touched.

export const DAYS = {
  minutes: 1 / 1440,
  hours: 1 / 24,
  days: 1,
  weeks: 7,
  months: 365.25 / 12,
  years: 365.25,
};
const AGE_GROUPS = {
  newborn: [0, 28],
  child: [28, 12 * DAYS.years],
  adult: [12 * DAYS.years, 126 * DAYS.years],
};
export const DAY_MS = 86_400_000;

export const UNKNOWN = "dk";
export const UNITS = Object.keys(DAYS);
export const questionsOf = (form) => form.sections.flatMap((section) => section.questions);
export const isDuration = (answer) => Number.isInteger(answer?.value) && answer.unit in DAYS;
const inDays = (answer) => (isDuration(answer) ? answer.value * DAYS[answer.unit] : null);

export function today() {
  const now = new Date();
  return new Date(now - now.getTimezoneOffset() * 60_000).toISOString().slice(0, 10);
}

function holds(condition, answers) {
  if (!condition) return true;
  if (condition.all) return condition.all.every((part) => holds(part, answers));
  if (condition.any) return condition.any.some((part) => holds(part, answers));
  if (condition.not) return !holds(condition.not, answers);
  return [answers[condition.question]].flat().some((value) => condition.in.includes(value));
}

/** The sections and questions that apply, and the answers to those alone. */
export function relevant(form, given) {
  const found = { sections: [], questions: new Map(), answers: {} };
  for (const section of form.sections) {
    if (!holds(section.relevant, found.answers)) continue;
    const before = found.questions.size;
    for (const question of section.questions) {
      if (!holds(question.relevant, found.answers)) continue;
      found.questions.set(question.name, question);
      if (given[question.name] != null) found.answers[question.name] = given[question.name];
    }
    if (found.questions.size > before) found.sections.push(section);
  }
  return found;
}

/** The first and last days that a whole or partial date can mean, or null if it is no date. */
export function span(text) {
  if (typeof text !== "string" || !/^\d{4}(-\d\d){0,2}$/.test(text)) return null;
  const [year, month, day] = text.split("-").map(Number);
  const first = new Date(Date.UTC(year, (month ?? 1) - 1, day ?? 1));
  if (!first.toISOString().startsWith(text)) return null;
  return [first, day ? first : new Date(Date.UTC(year, month ?? 12, 0))];
}

function outOfRange({ min = 0, max = Infinity }, number) {
  if (!Number.isInteger(number)) return ["wholeNumber"];
  return number < min ? ["atLeast", min] : number > max ? ["atMost", max] : null;
}

function fault(form, question, answer) {
  switch (question.type) {
    case "text":
    case "long_text":
      return answer.length > question.max_length ? ["tooLong", question.max_length] : null;
    case "integer":
      return outOfRange(question, answer);
    case "select_one":
    case "select_many": {
      const offered = form.choices[question.choices].map((choice) => choice.value);
      return [answer].flat().every((value) => offered.includes(value)) ? null : ["required"];
    }
    case "date": {
      if (answer === UNKNOWN) return null;
      const [first] = span(answer) ?? [];
      if (!first) return ["badDate"];
      return first > new Date(today()) || first.getUTCFullYear() < 1900 ? ["dateRange"] : null;
    }
    case "duration":
      if (answer === UNKNOWN) return null;
      return isDuration(answer) ? outOfRange(question, answer.value) : ["badDuration"];
    default:
      return null;
  }
}

/** An age is in completed units, so "0 years" may be a newborn or a child. */
function fitsGroup({ value, unit }, group) {
  const [from, until] = AGE_GROUPS[group] ?? [0, Infinity];
  return value * DAYS[unit] < until && (value + 1) * DAYS[unit] > from;
}

/** By question, the name of a message and the value that goes in it. */
export function problems(form, given, hasAudio) {
  const { questions, answers } = relevant(form, given);
  const found = {};
  for (const [name, question] of questions) {
    let problem = null;
    if (name in answers) problem = fault(form, question, answers[name]);
    else if (name === "narrative") problem = hasAudio ? null : ["noNarrative"];
    else if (question.required) problem = ["required"];
    if (problem) found[name] = problem;
  }
  if (isDuration(answers.age) && !fitsGroup(answers.age, answers.age_group))
    found.age ??= ["ageGroup"];
  return found;
}

export function reminders(form, given) {
  const { sections, answers } = relevant(form, given);
  return form.reminders.filter(
    (reminder) =>
      sections.some((section) => section.name === reminder.section) &&
      holds(reminder.relevant, answers) &&
      !reminder.unless_answered.some((name) => name in answers),
  );
}

/** The symptoms that were present, earliest first and undated last. */
export function timeline(form, given) {
  const { questions, answers } = relevant(form, given);
  const asked = [...questions.values()];
  const probe = (lead, role) =>
    answers[asked.find((each) => each.probe_of === lead.name && each.role === role)?.name];
  return asked
    .filter((question) => question.lead && answers[question.name] === "yes")
    .map((lead) => ({ lead, onset: probe(lead, "onset"), duration: probe(lead, "duration") }))
    .sort((a, b) => (inDays(b.onset) ?? -1) - (inDays(a.onset) ?? -1));
}

/** "mourning" if the death was within the period, "maybeMourning" if a partial date allows it. */
export function mourning(date, days) {
  const [first, last] = span(date) ?? [];
  const within = (day) => days > 0 && (new Date(today()) - day) / DAY_MS < days;
  return within(first) ? "mourning" : within(last) ? "maybeMourning" : null;
}
