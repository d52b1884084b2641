"""Reading a version's structure and wording files into one definition."""

import tomllib
from collections.abc import Iterator
from dataclasses import dataclass
from fnmatch import filter as matching
from functools import cache
from math import inf
from pathlib import Path
from typing import Any

from core.errors import Refusal
from va_field.questionnaire.checks import ROUNDING, Check, Measure
from va_field.questionnaire.form import Questionnaire
from va_field.questionnaire.rules import DAYS_PER, Condition, Question

VERSIONS = Path(__file__).parent / "versions"

Table = dict[str, Any]
_DEFAULTS: dict[str, Table] = {
    "select_one": {"choices": "yes_no"},
    "text": {"max_length": 200},
    "long_text": {"max_length": 5000},
    "integer": {"min": 0},
    "duration": {"min": 0, "max": 9999, "units": list(DAYS_PER)},
}


def versions() -> list[int]:
    return list(_versions_in(VERSIONS))


def load(version: int | None = None) -> Questionnaire:
    """The given version, or the latest."""
    return _read(VERSIONS, versions()[-1] if version is None else version)


@cache
def _versions_in(root: Path) -> tuple[int, ...]:
    return tuple(sorted(int(path.parent.name) for path in root.glob("*/structure.toml")))


@cache
def _read(root: Path, version: int) -> Questionnaire:
    if version not in _versions_in(root):
        raise Refusal(
            "There is no questionnaire {version}. Upgrade the server.",
            code="no_questionnaire_definition",
            version=version,
        )

    def file(name: str) -> Table:
        return tomllib.loads((root / str(version) / f"{name}.toml").read_text(encoding="utf-8"))

    structure = file("structure")
    wording = {code: file(code) for code in structure["languages"]}
    units = {code: words["units"] for code, words in wording.items()}
    return Questionnaire(_Source(version, structure, wording).definition(), units)


@dataclass(frozen=True)
class _Source:
    version: int
    structure: Table
    wording: dict[str, Table]

    def definition(self) -> Table:
        sections = [self.section(*each) for each in self.structure["sections"].items()]
        questions = [question for section in sections for question in section["questions"]]
        names = [question["name"] for question in questions]
        leads = [question["name"] for question in questions if question.get("lead")]
        return {
            "version": self.version,
            "languages": {code: words["language"] for code, words in self.wording.items()},
            "choices": {name: self.choices(name) for name in self.structure["choices"]},
            "sections": sections,
            "reminders": [
                self.reminder(name, spec, names)
                for name, spec in self.structure["reminders"].items()
            ],
            "checks": [
                check
                for spec in self.structure.get("checks", [])
                for check in self.checks(spec, leads)
            ],
        }

    def text(self, table: str, key: str) -> dict[str, str]:
        for code, words in self.wording.items():
            if key not in words[table]:
                raise Refusal(
                    "Questionnaire {version}: add {key} to [{table}] in {language}.toml.",
                    code="questionnaire_text_missing",
                    version=self.version,
                    key=key,
                    table=table,
                    language=code,
                )
        return {code: words[table][key] for code, words in self.wording.items()}

    def is_worded(self, table: str, key: str) -> bool:
        return any(key in words[table] for words in self.wording.values())

    def choices(self, name: str) -> list[Table]:
        """A value is worded once for all lists, unless `list/value` words it for one."""
        options = []
        for value in self.structure["choices"][name].split():
            key = f"{name}/{value}" if self.is_worded("choices", f"{name}/{value}") else value
            options.append({"value": value, "label": self.text("choices", key)})
        return options

    def section(self, name: str, spec: Table) -> Table:
        questions = [q for each in spec["questions"].items() for q in self.with_probes(*each)]
        return {
            "name": name,
            "label": self.text("sections", name),
            "kind": spec.get("kind", "questions"),
            **self.relevant(spec),
            "questions": questions,
        }

    def with_probes(self, name: str, spec: Table) -> Iterator[Question]:
        question = self.question(name, spec, self.text("questions", name))
        if "probes" not in spec:
            yield question
            return
        yield question | {"lead": True}
        opened = {"probe_of": name, "when": {name: ["yes"]}}
        for probe in ["onset", "duration", *spec["probes"].split()]:
            probe_spec = self.structure["probes"].get(probe, {}) | opened
            yield self.question(f"{name}_{probe}", probe_spec, self.text("probes", probe))

    def question(self, name: str, spec: Table, label: dict[str, str]) -> Question:
        kind = spec.get("type", "select_one")
        question = {"name": name, "type": kind, "label": label, **_DEFAULTS.get(kind, {})}
        if self.is_worded("hints", name):
            question["hint"] = self.text("hints", name)
        given = {key: value for key, value in spec.items() if key not in ("when", "probes")}
        return question | given | self.relevant(spec)

    def reminder(self, name: str, spec: Table, names: list[str]) -> Table:
        return {
            "name": name,
            "text": self.text("reminders", name),
            "section": spec["section"],
            **self.relevant(spec),
            "unless_answered": [
                n for each in spec["unless_answered"] for n in matching(names, each)
            ],
        }

    def checks(self, spec: Table, leads: list[str]) -> Iterator[Check]:
        """One for each name in `each`. A name with `{lead}` gives one for each lead symptom."""
        for name in spec["each"].split():
            for lead in leads if "{lead}" in name else [""]:
                yield {
                    "name": spec["says"],
                    "text": self.text("checks", spec["says"]),
                    "parts": self.measures(f"{name} {spec.get('plus', '')}".format(lead=lead)),
                    "within": self.measures(spec["within"].format(lead=lead)),
                }

    def measures(self, names: str) -> list[Measure]:
        measures = []
        for name in names.split():
            spec = self.structure.get("measures", {}).get(name, {})
            measure = {"question": name, "rounding": ROUNDING} | spec
            if "days" in spec:
                # JSON has no infinity.
                measure["days"] = {
                    choice: [fewest, None if most == inf else most]
                    for choice, (fewest, most) in spec["days"].items()
                }
            measures.append(measure)
        return measures

    def relevant(self, spec: Table) -> Table:
        return {"relevant": self.condition(spec["when"])} if "when" in spec else {}

    def condition(self, when: str | list[Any] | Table) -> Condition:
        """A name stands for a shared condition, a list for any of several, a table for all."""
        if isinstance(when, str):
            return self.condition(self.structure["conditions"][when])
        if isinstance(when, list):
            return {"any": [self.condition(each) for each in when]}
        parts: list[Condition] = [
            {"not": self.condition(value)} if key == "not" else {"question": key, "in": value}
            for key, value in when.items()
        ]
        return parts[0] if len(parts) == 1 else {"all": parts}
