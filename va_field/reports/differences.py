"""What differs between two reports: answers by their labels, and the narrative word by word."""

import re
from dataclasses import dataclass
from difflib import SequenceMatcher
from typing import Literal

from va_field.models import Attachment, Report
from va_field.reports.answers import CHOSEN, IN_COLUMNS, questionnaire_of, sections_of
from va_field.reports.lineage import files_kept_by
from va_field.reports.transcripts import transcript_of

# Thai, Lao, Burmese, Khmer, Japanese and Chinese put no spaces between words.
_UNSPACED = "\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3040-\u30ff\u3400-\u9fff"
_WORD = re.compile(rf"[\u3040-\u30ff\u3400-\u9fff]\s*|[{_UNSPACED}]+\s*|[^\s{_UNSPACED}]+\s*")
# Beyond this, an exact comparison of a repetitive text would take many seconds.
MANY_WORDS = 1000
_FILES = {Attachment.Kind.AUDIO: "Recordings", Attachment.Kind.PHOTO: "Photos"}


@dataclass(frozen=True)
class Difference:
    """An empty side was not answered."""

    label: str
    before: str
    after: str


@dataclass(frozen=True)
class Words:
    kind: Literal["same", "removed", "added"]
    text: str


@dataclass(frozen=True)
class Changes:
    """`narrative` is empty if its words are the same."""

    since: int
    answers: list[Difference]
    narrative: list[Words]


def changes_between(before: Report, after: Report) -> Changes:
    rows = _said([before, after])
    answers = [Difference(label, old, new) for label, (old, new) in rows if old != new]
    words = compare_words(before.narrative, after.narrative)
    return Changes(
        before.version,
        answers + _changed_files(before, after),
        words if any(each.kind != "same" for each in words) else [],
    )


def side_by_side(reports: list[Report]) -> list[tuple[str, list[str]]]:
    """Each label, with what each report says to it."""
    files = [_files(report) for report in reports]
    counts = [(label, [str(len(each[label]) or "") for each in files]) for label in _FILES.values()]
    return [(label, texts) for label, texts in _said(reports) + counts if any(texts)]


def _said(reports: list[Report]) -> list[tuple[str, list[str]]]:
    """Reports on one questionnaire are compared by their answers, and others by facts too."""
    alike = len({report.questionnaire for report in reports}) == 1
    if alike and questionnaire_of(reports[0]):
        said = [_answers(each) for each in reports]
    else:
        said = [_facts(each) | _further_answers(each) for each in reports]
    labels = {key: label for each in said for key, (label, _) in each.items()}
    rows = [(label, [each.get(key, ("", ""))[1] for each in said]) for key, label in labels.items()]
    return [*rows, ("Language of the narrative", [report.language for report in reports])]


def _files(report: Report) -> dict[str, set[int]]:
    kept = list(files_kept_by(report))
    return {label: {each.pk for each in kept if each.kind == k} for k, label in _FILES.items()}


def _changed_files(before: Report, after: Report) -> list[Difference]:
    """A count alone would hide that one photo was put in another's place."""
    earlier, changed = _files(before), []
    for label, new in _files(after).items():
        old = earlier[label]
        moved = {"removed": old - new, "added": new - old}
        if how := ", ".join(f"{len(files)} {verb}" for verb, files in moved.items() if files):
            changed.append(Difference(label, str(len(old) or ""), f"{len(new)} ({how})"))
    return changed


def compare_words(before: str, after: str) -> list[Words]:
    old, new = _WORD.findall(before), _WORD.findall(after)
    matcher = SequenceMatcher(
        a=[word.strip() for word in old],
        b=[word.strip() for word in new],
        autojunk=len(new) > MANY_WORDS,
    )
    words = []
    for change, old_start, old_end, start, end in matcher.get_opcodes():
        if change != "equal":
            words.append(Words("removed", "".join(old[old_start:old_end])))
        words.append(Words("same" if change == "equal" else "added", "".join(new[start:end])))
    return [each for each in words if each.text]


def _facts(report: Report) -> dict[str, tuple[str, str]]:
    facts = {
        "Name": report.name,
        "Sex": report.get_sex_display(),
        "Age": report.age_text,
        "Died": report.date_text,
        "Area": str(report.area or ""),
        "Address": report.address,
        "Position": "" if report.latitude is None else f"{report.latitude}, {report.longitude}",
        "Smoking": report.get_smoking_display(),
        "Smokeless tobacco": report.get_smokeless_display(),
        "Alcohol": report.get_alcohol_display(),
        "Education": report.education.capitalize(),
    }
    return {f"fact:{label}": (label, text) for label, text in facts.items()}


def _answers(report: Report) -> dict[str, tuple[str, str]]:
    sections = sections_of(report, transcript_of(report))
    return {a.name: (a.label, a.text) for section in sections for a in section.answers}


def _further_answers(report: Report) -> dict[str, tuple[str, str]]:
    """Less those that only repeat its facts, which a typed report has without any answer."""
    answers = _answers(report)
    if not questionnaire_of(report):
        return answers
    repeated = {*IN_COLUMNS, *CHOSEN}
    if not report.date_of_death and "-" in report.answers.get("date_of_death", ""):
        # No fact holds a month.
        repeated.remove("date_of_death")
    return {name: said for name, said in answers.items() if name not in repeated}
