// Answers that cannot all be true. The questionnaire states the checks, and checks.py, which
// explains them, must find the same.

import { DAY_MS, DAYS, isDuration, relevant, span } from "./rules.js";

const TOLERANCE = 1e-6;
const AGES = ["age", "age_estimate", "age_group", "date_of_birth"];
const ANY = [0, Infinity];

/** The fewest and the most days before death that the answer may mean. */
function bounds(measure, answers, today) {
  const given = answers[measure.question];
  if (measure.days) {
    const [fewest, most] = measure.days[given] ?? ANY;
    return [fewest, most ?? Infinity];
  }
  const answer = measure.unit ? { value: given, unit: measure.unit } : given;
  if (isDuration(answer)) {
    const [[down, up], unit] = [measure.rounding, DAYS[answer.unit]];
    return [Math.max(answer.value - down, 0) * unit, (answer.value + up) * unit];
  }
  const event = span(answer);
  const [first, last] = span(answers.date_of_death) ?? [-Infinity, new Date(today)];
  if (!event || event[0] > last) return ANY;
  return [Math.max((first - event[1]) / DAY_MS - 1, 0), (last - event[0]) / DAY_MS + 1];
}

function exceeds(parts, limit, answers, today) {
  const [later, earlier] = [parts[0], limit].map((each) => span(answers[each.question]));
  if (later && earlier) return later[1] < earlier[0];
  const shortest = parts.reduce((sum, part) => sum + bounds(part, answers, today)[0], 0);
  return shortest > bounds(limit, answers, today)[1] + TOLERANCE;
}

/** Each failed check's `text`, and the `questions` whose answers fail it. */
export function contradictions(form, given, today) {
  const { answers } = relevant(form, given);
  const [found, atFault] = [[], new Set()];
  // A form that an earlier release fetched has no checks until the next sync.
  for (const { text, parts, within } of form.checks ?? []) {
    const names = parts.map((part) => part.question);
    if (names.some((name) => atFault.has(name))) continue;
    const limit = within.find((each) => exceeds(parts, each, answers, today));
    if (!limit) continue;
    found.push({ text, questions: [...names, limit.question] });
    for (const name of AGES.includes(names[0]) ? AGES : names) atFault.add(name);
  }
  return found;
}
