"""What differs between two reports: answers by their labels, and the narrative word by word."""

import re
from dataclasses import dataclass
from difflib import SequenceMatcher
from typing import Literal

from va_field.models import Report
from va_field.reports.answers import questionnaire_of
from va_field.reports.lineage import files_of
from va_field.reports.transcripts import transcript_of

# Thai, Lao, Burmese, Khmer, Japanese and Chinese put no spaces between words.
_UNSPACED = "\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3040-\u30ff\u3400-\u9fff"
_WORD = re.compile(rf"[\u3040-\u30ff\u3400-\u9fff]\s*|[{_UNSPACED}]+\s*|[^\s{_UNSPACED}]+\s*")
# Beyond this, an exact comparison of a repetitive text would take many seconds.
MANY_WORDS = 1000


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
    rows = side_by_side([before, after])
    words = compare_words(before.narrative, after.narrative)
    return Changes(
        before.version,
        [Difference(label, old, new) for label, (old, new) in rows if old != new],
        words if any(each.kind != "same" for each in words) else [],
    )


def side_by_side(reports: list[Report]) -> list[tuple[str, list[str]]]:
    """Each label, with what each report says to it."""
    # The facts come from the answers, and would only repeat them.
    alike = len({report.questionnaire for report in reports}) == 1
    with_facts = not (alike and questionnaire_of(reports[0]))
    said = [(_facts(each) if with_facts else {}) | _answers(each) for each in reports]
    labels = {key: label for each in said for key, (label, _) in each.items()}
    rows = [(label, [each.get(key, ("", ""))[1] for each in said]) for key, label in labels.items()]
    rows.append(("Language of the narrative", [report.language for report in reports]))
    rows.append(("Recordings and photos", [str(files_of(r).count() or "") for r in reports]))
    return [(label, texts) for label, texts in rows if any(texts)]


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
    }
    return {f"fact:{label}": (label, text) for label, text in facts.items()}


def _answers(report: Report) -> dict[str, tuple[str, str]]:
    if form := questionnaire_of(report):
        sections = form.describe(report.answers, private=True)
    else:
        transcript = transcript_of(report)
        sections = transcript.sections() if transcript else []
    return {a.name: (a.label, a.text) for section in sections for a in section.answers}
