"""A returned report on the tablet. Its correction changes only what the interviewer changed.

The questionnaire cannot hold all that other routes can say, such as the age 60-69 or "ever smoked".
So a fact is taken from the correction only if the answers that give it differ from those sent out.
"""

from dataclasses import replace
from typing import Any

from core.ages import DAYS_IN, Age
from va_field import questionnaire
from va_field.models import Report
from va_field.questionnaire import Questionnaire
from va_field.questionnaire.rules import AGE_GROUPS, NOT_KNOWN, TOO_OLD, Answers, age_of, exact_day
from va_field.reports.answers import CHOSEN, IN_COLUMNS, version_of
from va_field.reports.submissions import Submission
from va_field.reports.transcripts import is_transcribed
from va_field.tablet.who_answers import in_agreement

_SAME_NAME = ("sex", "age", "stillbirth", "name", "address", "narrative", "language", *CHOSEN)


def answers_to_correct(report: Report) -> Answers:
    if version_of(report):
        return report.answers
    form, area = questionnaire.load(), report.area or report.interview.death.area
    position = _position(report)
    return form.relevant(
        {
            "outcome": "consented",
            "deceased_name": report.name,
            "sex": report.sex,
            "date_of_death": str(report.date_of_death or report.year or NOT_KNOWN),
            "area": area and area.code,
            "address": report.address,
            "gps": position and {"latitude": position[0], "longitude": position[1]},
            "narrative": report.narrative,
            "narrative_language": report.language,
            **({"age_group": "stillbirth"} if report.stillbirth else _age_answers(report.age)),
            **{n: getattr(report, n) for n in CHOSEN if getattr(report, n) in form.choices_of(n)},
        }
    )


def unspoken_facts(report: Report, answers: Answers) -> dict[str, str]:
    """What the report says and its answers cannot, by the question beside which to show it."""
    facts = questionnaire.load(version_of(report)).facts(answers)
    unspoken = {n: "ever" for n in CHOSEN if getattr(report, n) == "ever"}
    if report.age != facts.age and "age" not in answers and not report.stillbirth:
        unspoken["age_group"] = report.age.label
    return unspoken


def as_correction_of(
    report: Report, form: Questionnaire, sent: Submission, *, from_old_app: bool
) -> Submission:
    offered = form.relevant(answers_to_correct(report))
    if from_old_app and not version_of(report):
        # Release 0.1.0 did not send these out, so nobody took them away.
        unsent = {"gps", *CHOSEN} - sent.answers.keys()
        offered = {name: answer for name, answer in offered.items() if name not in unsent}
    before, after = form.facts(offered), form.facts(sent.answers)

    def unchanged(*names: str) -> bool:
        return all(getattr(before, name) == getattr(after, name) for name in names)

    kept: dict[str, Any] = {
        name: getattr(report, name)
        for name in _SAME_NAME
        # "Not known" gives no fact, and is an answer all the same.
        if unchanged(name) and (name not in CHOSEN or offered.get(name) == sent.answers.get(name))
    }
    if unchanged("date_of_death", "year"):
        kept |= {"date_of_death": report.date_of_death, "year": report.year}
    if unchanged("area_code"):
        kept["area"] = report.area
    if unchanged("gps"):
        kept["gps"] = _position(report)
    unasked = [name for name in report.other_names if name not in before.other_names]
    corrected = replace(sent, **kept, other_names=[*unasked, *sent.other_names])
    if is_transcribed(report.questionnaire):
        corrected = _on_its_own_form(report, form, offered, corrected)
    corrected.check()
    return corrected


def _on_its_own_form(
    report: Report, form: Questionnaire, offered: Answers, sent: Submission
) -> Submission:
    """Another form's answers stay with the report, since the tablet cannot ask them again.

    Further answers follow the narrative, where physicians read them, unless they are private.
    """
    answers, lines = dict(report.answers), []
    for name, answer in sent.answers.items():
        if name not in IN_COLUMNS and answer != offered.get(name):
            said = form.in_words(name, answer)
            if form.is_private(name):
                answers[name] = said.text
            else:
                lines.append(f"{said.label}: {said.text}".replace("?:", "?"))
    narrative = "\n\n".join(filter(None, [sent.narrative, "\n".join(lines)]))
    corrected = replace(
        sent, questionnaire=report.questionnaire, answers=answers, narrative=narrative
    )
    if not report.questionnaire.startswith("who-"):
        return corrected
    born = exact_day(sent.answers.get("date_of_birth"))
    return in_agreement(report, corrected, stated=form.facts(sent.answers).age, born=born)


def _position(report: Report) -> tuple[float, float] | None:
    if report.latitude is None or report.longitude is None:
        return None
    return report.latitude, report.longitude


def _age_answers(age: Age) -> Answers:
    """The group, and the age in the unit in which a family would give it, if one can hold it."""
    group = next((name for name, span in AGE_GROUPS.items() if age.within(span)), None)
    if group is None:
        return {"age_group": NOT_KNOWN}
    units = ["days", "weeks", "months", "years"]
    shortest = 3 if age.start >= 2 * DAYS_IN["year"] else 2 if age.start >= 92 else 0
    for unit in units[shortest:]:
        stated = {"value": int((age.start + 0.9) / DAYS_IN[unit[:-1]]), "unit": unit}
        if age.within(age_of(stated)) and age.start < TOO_OLD:
            return {"age_group": group, "age": stated}
    return {"age_group": group}
