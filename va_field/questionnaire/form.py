"""One version of the questionnaire, and what it makes of a set of answers."""

import hashlib
import json
from copy import deepcopy
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any

from core.errors import quoted
from va_field.questionnaire.checks import failures
from va_field.questionnaire.facts import Facts, facts_from
from va_field.questionnaire.rules import (
    NOT_KNOWN,
    Answers,
    Question,
    age_problem,
    days,
    problem_with,
    walk,
)

MAX_UNKNOWN_LISTED = 10


@dataclass(frozen=True)
class Answer:
    name: str
    label: str
    text: str
    positive: bool


@dataclass(frozen=True)
class Section:
    label: str
    answers: list[Answer]


@dataclass(frozen=True)
class Contradiction:
    text: str
    answers: list[Answer]


@dataclass(frozen=True)
class Entry:
    name: str
    label: str
    onset_days: float | None
    onset_text: str
    duration_text: str


class Questionnaire:
    """`problems` takes anything. The other methods take answers in which it found none."""

    def __init__(self, definition: dict[str, Any], units: dict[str, dict[str, list[str]]]) -> None:
        self.version: int = definition["version"]
        self._definition = definition
        self._sections = definition["sections"]
        self._units = units
        self._questions = {q["name"]: q for each in self._sections for q in each["questions"]}
        self._choices = {
            name: {option["value"]: option["label"] for option in options}
            for name, options in definition["choices"].items()
        }

    def as_json(self) -> dict[str, Any]:
        return deepcopy(self._definition)

    @cached_property
    def digest(self) -> str:
        """A release may better a version's wording and checks. Tablets then fetch it again."""
        return hashlib.sha256(json.dumps(self._definition).encode()).hexdigest()[:16]

    def choices_of(self, name: str) -> list[str]:
        return list(self._choices[self._questions[name]["choices"]])

    def wording_of(self, check: str, language: str = "en") -> str:
        return next(c["text"][language] for c in self._definition["checks"] if c["name"] == check)

    def unit_label(self, unit: str) -> dict[str, str]:
        """The unit's plural in each language."""
        return {language: units[unit][1] for language, units in self._units.items()}

    def relevant(self, answers: Answers) -> Answers:
        """The answers that count: those to questions that apply."""
        return walk(self._sections, answers)[1]

    def problems(self, answers: object, *, has_audio: bool, today: date) -> dict[str, str]:
        if not isinstance(answers, dict):
            return {"answers": "Send the answers as an object of question names and values."}
        unknown = [name for name in answers if name not in self._questions][:MAX_UNKNOWN_LISTED]
        problems = {
            quoted(name).strip(
                "'"
            ): f"Questionnaire {self.version} has no such question. Remove it."
            for name in unknown
        }
        asked, given = walk(self._sections, answers)
        for question in asked:
            name = question["name"]
            if name in given:
                options = list(self._choices.get(question.get("choices", ""), ()))
                if problem := problem_with(question, given[name], options, today):
                    problems[name] = problem
            elif name == "narrative":
                if not has_audio:
                    problems[name] = "Write the narrative, or record it."
            elif question.get("required"):
                problems[name] = "Answer this question."
        if not problems.keys() & {"age", "age_group"} and (problem := age_problem(given)):
            problems["age"] = problem
        return problems

    def contradictions(
        self, answers: Answers, *, today: date, language: str = "en"
    ) -> list[Contradiction]:
        """Answers that cannot all be true. They are a reason to ask again, never to refuse."""
        given = self.relevant(answers)
        return [
            Contradiction(
                failure.check["text"][language],
                [self.in_words(name, given[name], language) for name in failure.questions],
            )
            for failure in failures(self._definition["checks"], given, today)
        ]

    def in_words(self, name: str, answer: Any, language: str = "en") -> Answer:
        question = self._questions[name]
        label, text = self._label(question, language), self._text(question, answer, language)
        return Answer(name, label, text, answer == "yes")

    def is_private(self, name: str) -> bool:
        return bool(self._questions[name].get("private"))

    def facts(self, answers: Answers) -> Facts:
        return facts_from(self.relevant(answers))

    def symptoms(self, answers: Answers) -> dict[str, bool]:
        return {
            name: answer == "yes"
            for name, answer in self.relevant(answers).items()
            if self._questions[name].get("lead") and answer != NOT_KNOWN
        }

    def symptom_label(self, name: str, language: str = "en") -> str:
        return self._questions[name]["label"][language]

    def timeline(self, answers: Answers, language: str = "en") -> list[Entry]:
        """The symptoms that were present, earliest first; those with no onset come last."""
        given, entries = self.relevant(answers), []
        for name in (name for name, present in self.symptoms(given).items() if present):
            onset, duration = given.get(f"{name}_onset"), given.get(f"{name}_duration")
            label = self.symptom_label(name, language)
            texts = self._duration(onset, language), self._duration(duration, language)
            entries.append(Entry(name, label, days(onset), *texts))
        return sorted(entries, key=lambda each: (each.onset_days is None, -(each.onset_days or 0)))

    def describe(self, answers: Answers, *, private: bool, language: str = "en") -> list[Section]:
        """Answers in words. Without `private`, no names or places, and dates only as years."""
        given, sections = self.relevant(answers), []
        for section in self._sections:
            rows = []
            for question in section["questions"]:
                name = question["name"]
                if name not in given or section["kind"] == "narrative":
                    continue
                answer = given[name]
                if question.get("private") and not private:
                    if question["type"] != "date":
                        continue
                    answer = answer.partition("-")[0]
                rows.append(self.in_words(name, answer, language))
            if rows:
                sections.append(Section(section["label"][language], rows))
        return sections

    def _label(self, question: Question, language: str) -> str:
        """A probe's wording is shared, so it is read with its lead symptom."""
        lead = self._questions.get(question.get("probe_of", ""))
        return " – ".join(each["label"][language] for each in (lead, question) if each)

    def _text(self, question: Question, answer: Any, language: str) -> str:
        match question["type"]:
            case "select_one" | "select_many":
                chosen = answer if isinstance(answer, list) else [answer]
                labels = self._choices[question["choices"]]
                return ", ".join(labels[value][language] for value in chosen)
            case "date" | "duration" if answer == NOT_KNOWN:
                return self._choices["yes_no"][NOT_KNOWN][language]
            case "duration":
                return self._duration(answer, language)
            case "gps":
                return f"{answer['latitude']:.5f}, {answer['longitude']:.5f}"
        return str(answer)

    def _duration(self, answer: Any, language: str) -> str:
        if not isinstance(answer, dict):
            return ""
        one, many = self._units[language][answer["unit"]]
        return f"{answer['value']} {one if answer['value'] == 1 else many}"
