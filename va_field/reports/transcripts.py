"""A WHO or column-mapped report as questions and answers, and which of them physicians read."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import datetime
from functools import lru_cache
from itertools import groupby

from va_field.models import FieldClass, Form, Report
from va_field.questionnaire.form import Answer, Section
from va_field.reports import readable_fields
from va_field.reports.readable_fields import Question

_NOT_KNOWN = {"dk": "Don't know", "ref": "Refused to answer"}
_NEGATIVE = {"no", "none", *_NOT_KNOWN}
_UNITS = {"minutes", "hours", "days", "weeks", "months", "years"}
# Older versions of the 2016 form answer Id10173_a with "wheezing" in place of yes.
_PLAIN_WORDS = {"yes", "wheezing", *_NEGATIVE, *_UNITS}
_NUMBERS = ("integer", "decimal", "range")
_MEDIA = ("image", "audio", "video", "file")
# Longer numbers may be a year, a telephone or an id, and finer ones a position.
_SMALL_NUMBER = re.compile(r"\d{1,3}([.,]\d{1,2})?")
_CODES = {"99": "dk", "88": "ref"}
_WEIGHT, _WEIGHT_CODES = "id10366", {"9999": "dk", "8888": "ref"}
# An age, and the one duration whose hint says to enter 99 for anything longer.
_UNCODED = ("id10007b", "id10216_b")
# What the form works out the age from. The report gives the result.
_AGE_WORKINGS = re.compile(
    r"agein\w+|age_(group|adult|child_\w+|neonate_days)|is(neonatal|child|adult)\d?"
)
# The WHO instrument's lists of choices other than yes and no, for when no form says so.
_LISTS = """
    002 003 004 007a 008 019 052 058 059 063 065 077_a 080 081 088 150 151 165 173 173_nc 199 203
    235 260 263 317 337 339 355 357 360 376 385 414 431 433 477 478 479 484
"""
_WHO_LISTS = {f"id10{number}" for number in _LISTS.split()}
# No is the finding: the baby did not cry, move, breathe, suckle or grow normally.
_SIGNS_OF_HEALTH = {f"id10{number}" for number in (104, 105, 109, 110, 111, 271, 272, 408)}
# Earlier numbers are about the respondent and the deceased's background.
_FIRST_CLINICAL = "10077"
_EDITIONS = ("who-2016", "who-2022")
_GUESSED = Section(
    "Form",
    [
        Answer(
            "edition",
            "Edition of the WHO form",
            "Not known. Physicians see only what both editions show.",
            positive=False,
        )
    ],
)


@dataclass(frozen=True)
class Line:
    """`typed` text is as the interviewer gave it, and so may hold names."""

    name: str
    section: str
    label: str
    text: str
    shown: bool
    typed: bool
    positive: bool = False
    negative: bool = False


@dataclass(frozen=True)
class Transcript:
    """`files` are the names of the recordings and photos that physicians may open."""

    lines: list[Line]
    files: set[str]
    labelled: bool
    narrative_shown: bool
    recording_withheld: bool = False
    edition_guessed: bool = False

    def sections(self) -> list[Section]:
        """Every line, for those who may read identifying answers."""
        return [_GUESSED] * self.edition_guessed + [
            Section(label, [Answer(x.name, x.label, x.text, x.positive) for x in lines])
            for label, lines in groupby(self.lines, lambda line: line.section)
        ]


def is_transcribed(questionnaire: str) -> bool:
    return questionnaire.startswith("who-") or questionnaire == "mapped"


def transcript_of(report: Report) -> Transcript | None:
    if not is_transcribed(report.questionnaire):
        return None
    if report.edition_guessed:
        return _shown_by_both(*(_as_of(edition, report.answers) for edition in _EDITIONS))
    return _as_of(report.questionnaire, report.answers)


def _as_of(questionnaire: str, answers: Mapping[str, str]) -> Transcript:
    forms = Form.objects.filter(questionnaire=questionnaire).order_by("-pk")
    questions = _questions(tuple(forms.values_list("pk", "uploaded_at")))
    classes = FieldClass.objects.filter(questionnaire=questionnaire)
    return transcribe(answers, questions, dict(classes.values_list("name", "safe")))


def _shown_by_both(one: Transcript, other: Transcript) -> Transcript:
    """In the wording of whichever edition has a form."""
    withheld = {line.name for line in (*one.lines, *other.lines) if not line.shown}
    worded = one if one.labelled or not other.labelled else other
    return Transcript(
        lines=[replace(line, shown=line.name not in withheld) for line in worded.lines],
        files=one.files & other.files,
        labelled=worded.labelled,
        narrative_shown=one.narrative_shown and other.narrative_shown,
        recording_withheld=one.recording_withheld or other.recording_withheld,
        edition_guessed=True,
    )


def transcribe(
    answers: Mapping[str, str], questions: Mapping[str, Question], classes: Mapping[str, bool]
) -> Transcript:
    places = {name: at for at, name in enumerate(questions)}
    # PostgreSQL does not keep the order of a report's answers.
    names = sorted(
        answers, key=lambda n: (places.get(readable_fields.leaf(n), len(places)), n.lower())
    )
    lines, files = [], set()
    for name in names:
        key, given = readable_fields.leaf(name), str(answers[name])
        question = questions.get(key)
        line = _line(name, given, question)
        kind = question["type"] if question else ""
        if readable_fields.is_identifier(name) or kind in readable_fields.IDENTIFYING_TYPES:
            shown = False
        elif key in classes or name.lower() in classes:
            shown = classes.get(key, True) and classes.get(name.lower(), True)
        elif question:
            shown = readable_fields.shown_by_default(name, question) and (
                kind in _MEDIA or not line.typed
            )
        else:
            # A column that is no part of the uploaded form was added by somebody afterwards.
            expected = not questions or key.startswith("id10")
            shown = key == readable_fields.RECORDING or (expected and not line.typed)
        if shown:
            files.add(given)
        is_file = key == readable_fields.RECORDING or kind in _MEDIA
        if not (
            key == readable_fields.NARRATIVE or _AGE_WORKINGS.fullmatch(key) or (shown and is_file)
        ):
            lines.append(replace(line, shown=shown))
    lines = list(_with_details(_tidied(lines, answers, questions)))
    return Transcript(
        lines,
        files,
        labelled=bool(questions),
        narrative_shown=classes.get(readable_fields.NARRATIVE, True),
        recording_withheld=any(
            readable_fields.leaf(line.name) == readable_fields.RECORDING for line in lines
        ),
    )


def names_in(answers: Mapping[str, str]) -> set[str]:
    """What the people in a report are called."""
    given = (str(text) for name, text in answers.items() if readable_fields.holds_a_name(name))
    return {text for text in given if text.lower() not in {*_PLAIN_WORDS, "unknown", "n/a"}}


@lru_cache(maxsize=8)
def _questions(forms: tuple[tuple[int, datetime], ...]) -> dict[str, Question]:
    """The newest form's questions, then those that only older ones have. No form is edited."""
    stored = Form.objects.filter(pk__in=[pk for pk, _ in forms]).order_by("-pk")
    questions: dict[str, Question] = {}
    for listed in stored.values_list("questions", flat=True):
        for question in listed:
            questions.setdefault(question["name"], question)
    return questions


def _line(name: str, given: str, question: Question | None) -> Line:
    key = readable_fields.leaf(name)
    value = _value(key, given, question)
    chosen = value.lower().split()
    text = _in_words(key, value, question)
    label = _english(question["label"]) if question else ""
    usual = {"yes", *_NOT_KNOWN} if key in _SIGNS_OF_HEALTH else _NEGATIVE
    return Line(
        name=name,
        section=_english(question["section"]) if question else "",
        label=re.sub(r"^\[([^\]]*)\]:?$", r"\1", label).rstrip(":") or name,
        text=text or given,
        shown=False,
        typed=not text,
        positive=chosen == ["yes"],
        negative=usual.issuperset(chosen),
    )


def _value(key: str, given: str, question: Question | None) -> str:
    """The answer, with the WHO instrument's numeric codes read as what they stand for."""
    value = re.sub(r"^(\d+)\.0$", r"\1", given)
    if re.match(r"id10\d{3}\w*/", key):
        # Kobo's column for one choice of a multiple-choice question.
        return {"1": "yes", "0": "no"}.get(value, value)
    if not readable_fields.who_number(key) or key in _UNCODED or (question and question["choices"]):
        return value
    return (_WEIGHT_CODES if key == _WEIGHT else _CODES).get(value, value)


def _in_words(key: str, value: str, question: Question | None) -> str:
    """A closed answer in words. Empty for anything that may have been typed freely."""
    if question and question["choices"]:
        labels = {choice.lower().strip(): texts for choice, texts in question["choices"].items()}
        chosen = [value.lower()] if value.lower() in labels else value.lower().split()
        if all(choice in labels for choice in chosen):
            return "; ".join(_english(labels[choice]) or choice for choice in chosen)
    if value.lower() in _PLAIN_WORDS:
        return _NOT_KNOWN.get(value.lower(), value.capitalize())
    measured = key == _WEIGHT or (question and question["type"] in _NUMBERS)
    if _SMALL_NUMBER.fullmatch(value) or (measured and re.fullmatch(r"-?\d{1,4}(\.\d\d?)?", value)):
        return value
    if not question and key in _WHO_LISTS and re.fullmatch(r"[A-Za-z_ -]+", value):
        return "; ".join(choice.replace("_", " ").capitalize() for choice in value.split())
    return ""


def _tidied(
    lines: list[Line], answers: Mapping[str, str], questions: Mapping[str, Question]
) -> list[Line]:
    """The form asks for a unit, then a number, and then calculates days: that is one answer."""
    kept: list[Line] = []
    for line in lines:
        kind = questions.get(readable_fields.leaf(line.name), {}).get("type")
        last = kept[-1] if kept else None
        if last and last.shown and _continues(last.name, line.name):
            unit = str(answers[last.name]).lower()
            # Only WHO's own calculations are known to repeat the answer before them.
            if kind == "calculate" and readable_fields.who_number(line.name):
                continue
            if kind in _NUMBERS and line.shown and unit in _UNITS and not line.typed:
                amount = f"{line.text} {unit[:-1] if line.text == '1' else unit}"
                text = line.text if line.negative else amount
                kept[-1] = replace(line, label=last.label, text=text)
                continue
        kept.append(line)
    return kept


def _continues(earlier: str, later: str) -> bool:
    """The parts of a duration have one question number, or up to two apart: 10120 to 10122."""
    numbers = [
        int(number) for number in map(readable_fields.who_number, (earlier, later)) if number
    ]
    has_parts = "_" in earlier or numbers[:1] > numbers[1:] or numbers == [10196, 10197]
    return len(numbers) == 2 and has_parts and abs(numbers[0] - numbers[1]) <= 2


def _with_details(lines: list[Line]) -> Iterator[Line]:
    """A duration or a severity stays with the symptom that was answered yes before it."""
    for _, section in groupby(lines, lambda line: line.section):
        after_yes = False
        for line in section:
            if number := readable_fields.who_number(line.name):
                # WHO asks for details only after a yes, often in a group of their own.
                positive = number >= _FIRST_CLINICAL and not line.negative
            else:
                positive = line.positive or (after_yes and bool(line.section) and not line.negative)
            after_yes |= line.positive and line.shown
            yield replace(line, positive=positive)


def _english(texts: Mapping[str, str]) -> str:
    return texts.get("en") or texts.get("") or next(filter(None, texts.values()), "")
