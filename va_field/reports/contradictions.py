"""A stored report's answers that cannot all be true, on Causeway's questionnaire or on WHO's."""

from datetime import date
from typing import Any

from core.tables.dates import date_readings
from va_field import questionnaire
from va_field.models import Report
from va_field.questionnaire.checks import ROUNDING, Check, failures
from va_field.questionnaire.form import Answer, Contradiction
from va_field.reports.answers import questionnaire_of, written_out
from va_field.reports.transcripts import Transcript

# The questions of the 2016 and 2022 instruments that give a length of time, or an age at an event,
# by their unit and without the "Id10" with which each name begins.
_WHO_TIMES = {
    "minutes": "106 178 221",
    "hours": "108 179 196 216_a",
    "days": """
        120_0 120_1 148_a 148_b 154_a 161_0 161_1 167_a 167_b 169_a 169_b 176 179_1 182_a 184_a
        184_b 190_a 197_a 201_a 205_a 209_a 211_a 213_a 216_b 232_a 234 248_a 250_a 262_a 266_a
        274_a 274_b 285 351
    """,
    "months": """
        121 148_c 154_b 162 167_c 169_c 182_b 184_c 190_b 198 202 206 209_b 211_b 213_b 232_b 248_b
        250_b 262_b 266_b 274_c 352_a
    """,
    "years": "122 163 352_b",
}
_WHO_UNITS = {f"Id10{end}": unit for unit, ends in _WHO_TIMES.items() for end in ends.split()}
# How long tobacco was used, and the question that gives the unit.
_WHO_HABITS = {"Id10413_d": "Id10413_a", "Id10414_d": "Id10414_a"}
_REFUSED_OR_UNKNOWN = ("88", "99")
_BORN = "Id10021"


def contradictions_in(report: Report, transcript: Transcript | None) -> list[Contradiction]:
    """They quote private answers, so they are for those who may read the whole report."""
    today = report.received_at.date()
    if form := questionnaire_of(report):
        found = form.contradictions(report.answers, today=today)
        return [Contradiction(each.text, list(map(written_out, each.answers))) for each in found]
    if not transcript or not report.questionnaire.startswith("who-"):
        return []
    times = _who_times(report.answers)
    died = str(report.date_of_death or report.year)
    answers = times | {"age": "known", "date_of_death": died, _BORN: _born(report.answers)}
    words = {x.name: Answer(x.name, x.label, x.text, x.positive) for x in transcript.lines}
    # The report's own facts are at the head of its page, and have no line to lead to.
    words["age"] = Answer("", "Age at death", report.age_text, False)
    words["date_of_death"] = Answer("", "Date of death", report.date_text, False)
    return [
        Contradiction(
            questionnaire.load().wording_of(failure.check["name"]),
            [written_out(words[name]) for name in failure.questions if name in words],
        )
        for failure in failures(_who_checks(report, list(times)), answers, today)
    ]


def _who_checks(report: Report, times: list[str]) -> list[Check]:
    life = {"question": "age", "days": {"known": [report.age_start, report.age_end]}}
    dates = {"parts": [{"question": "date_of_death"}], "within": [{"question": _BORN}]}
    return [
        dates | {"name": "born_after_death"},
        *(
            {
                "name": "longer_than_life",
                "parts": [{"question": name, "rounding": ROUNDING}],
                "within": [life],
            }
            for name in times
        ),
    ]


def _who_times(answers: dict[str, str]) -> dict[str, Any]:
    units = _WHO_UNITS | {
        name: unit
        for name, asked_in in _WHO_HABITS.items()
        if (unit := str(answers.get(asked_in)).lower()) in _WHO_TIMES
    }
    counts = {name: str(answers.get(name)).removesuffix(".0") for name in units}
    return {
        name: {"value": int(count), "unit": units[name]}
        for name, count in counts.items()
        if count.isdecimal() and len(count) < 10 and count not in _REFUSED_OR_UNKNOWN
    }


def _born(answers: dict[str, str]) -> str:
    """The earlier reading, if the order of day and month is in doubt."""
    readings: list[date] = list(date_readings(str(answers.get(_BORN, ""))).values())
    return min(readings).isoformat() if readings else ""
