"""A record on its way in, read but not yet placed or stored, and what became of it."""

import hashlib
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import orjson

from core.errors import Refusal, listed, quoted
from core.tables import RejectedRow
from core.tables.cells import MAX_ID_LENGTH
from va_field.intake.who_editions import WHO_2016, tells_of_illness
from va_field.intake.who_facts import AREA_FIELDS, derive, years_of_asking
from va_field.intake.who_forms import Origin
from va_field.intake.who_languages import is_placeholder
from va_field.intake.who_records import Identity, is_who, take_identity
from va_field.models import Interview, Report
from va_field.reports.submissions import EARLIEST_DEATH, MAX_LENGTHS, Submission, latest_today

SAMPLE = 10
_UNUSABLE = {
    "date": "Dates of death that are unreadable or in the future: {}. These deaths are counted as "
    "undated. Write the dates like 2020-03-25 and import the file again.",
    "sex": "Sexes that are unreadable: {}. These deaths are counted as of unknown sex. Write male "
    "or female and import the file again.",
    "edition": "Reports that could be of the 2016 or the 2022 form: {}. Physicians see only what "
    "both forms show. Export each form by itself, with all its columns, and import it again.",
    "language": "Interview languages that have no name: {}. These cases wait, and are listed for "
    "the coordinator. Upload your form, with its languages named, under Import, Forms.",
}
MEDIA_SUFFIXES = (
    *(".jpg", ".jpeg", ".png", ".webp"),
    *(".m4a", ".mp3", ".mp4", ".amr", ".wav", ".ogg", ".oga", ".opus", ".aac", ".3gp", ".3gpp"),
    ".webm",
)


@dataclass(slots=True)
class Result:
    """`outcome` is created, updated, unchanged, no_consent or rejected, which has a `reason`."""

    row: int
    id: str = ""
    outcome: str = "rejected"
    reason: str = ""
    column: str = ""
    # Each fact that cannot be used, with its text as written.
    unusable: dict[str, str] = field(default_factory=dict)
    interview: Interview | None = None
    report: Report | None = None
    media: list[str] = field(default_factory=list)


@dataclass
class Intake:
    """A file keeps no `results`, so that memory stays level; `sample` has its first reports."""

    name: str = "Submissions"
    layout: str = ""
    read: int = 0
    created: int = 0
    updated: int = 0
    unchanged: int = 0
    no_consent: int = 0
    attachments: int = 0
    # Repeats that lack answers which the stored report has.
    incomplete: int = 0
    without_recording: int = 0
    no_area: int = 0
    refusals_with_no_area: int = 0
    in_other_sources: Counter[str] = field(default_factory=Counter)
    unusable: Counter[str] = field(default_factory=Counter)
    examples: dict[str, str] = field(default_factory=dict)
    rejected: list[RejectedRow] = field(default_factory=list)
    results: list[Result] = field(default_factory=list)
    sample: list[Report] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    unmatched_areas: set[str] = field(default_factory=set)
    unmatched_interviewers: set[str] = field(default_factory=set)

    def count(self, result: Result) -> None:
        self.read += 1
        if result.outcome == "rejected":
            self.rejected.append(RejectedRow(self.name, result.row, result.column, result.reason))
        else:
            setattr(self, result.outcome, getattr(self, result.outcome) + 1)
        for fact, text in result.unusable.items() if result.report else ():
            self.unusable[fact] += 1
            self.examples.setdefault(fact, f"{quoted(text)} in row {result.row}")
        if result.report and len(self.sample) < SAMPLE:
            self.sample.append(result.report)

    def closing_notes(self) -> list[str]:
        unknown = {"areas": self.unmatched_areas, "interviewers": self.unmatched_interviewers}
        notes = [
            f"These {kind} are not known: {listed(map(quoted, sorted(names)))}. "
            "Match them under Import."
            for kind, names in unknown.items()
            if names
        ]
        for fact, count in self.unusable.items():
            notes.append(_UNUSABLE[fact].format(f"{count:,}, such as {self.examples[fact]}"))
        if self.without_recording:
            notes.append(
                "Reports whose narrative is a recording that this file does not hold: "
                f"{self.without_recording:,}. Import the export as a zip with its media, or "
                "physicians will have only the answers."
            )
        if self.incomplete:
            notes.append(
                f"Rows that lack answers which are stored already: {self.incomplete:,}. The stored "
                "reports are kept whole. To remove an answer, edit the submission on its server."
            )
        return notes + [
            f"The source {quoted(source)} holds {count:,} of these submissions already. Each "
            "source has its own cases, so physicians would code them twice. If that is not what "
            "you mean, choose that source."
            for source, count in self.in_other_sources.items()
        ]


@dataclass(frozen=True, kw_only=True)
class Imported(Submission):
    edition_guessed: bool = False

    def account(self) -> dict[str, Any]:
        return super().account() | {"edition_guessed": self.edition_guessed}

    def digest(self) -> str:
        """Of what was sent, so that neither matching its area nor saving 22 as 22.0 is an edit."""
        sent: list[Any] = [self.answers]
        if not self.questionnaire.startswith("who-"):
            sent += [self.narrative.splitlines(), self.language, self.facts() | {"area_id": 0}]
        return digest_of(sent)


def digest_of(sent: list[Any]) -> str:
    text = orjson.dumps(sent, option=orjson.OPT_SORT_KEYS)
    return hashlib.sha256(text.replace(b'.0"', b'"').replace(b"\\r", b"")).hexdigest()


@dataclass(slots=True)
class Arrival:
    """`fields` are those of a Submission. A refusal and a rejected row have none."""

    result: Result
    identity: Identity
    fields: dict[str, Any] = field(default_factory=dict)
    places: Sequence[str] = ()
    interviewer: str = ""
    interviewer_id: str = ""
    refusal_year: int | None = None
    # A refusing family's own words for a place may be an address: looked up, but never listed.
    places_are_private: bool = False
    # Other ids under which its versions were stored, before anything showed that they were one.
    former_ids: Sequence[str] = ()
    origin: Origin | None = None


def rejected(row: int, reason: str, column: str = "") -> Arrival:
    return Arrival(Result(row, reason=reason, column=column), Identity("", [], []))


def from_who(
    row: int,
    answers: dict[str, str],
    orders: Mapping[str, str | None],
    origin: Origin | None = None,
) -> Arrival:
    facts, origin = derive(answers, orders), origin or Origin()
    # Before the server's fields are taken out, since one of them may be the only date.
    years = [] if facts.consented else years_of_asking(answers)
    edition = origin.edition_of(answers)
    language = origin.language_of(answers, edition)
    identity = take_identity(answers)
    if not identity.keys:
        return rejected(row, "It has no instanceID or KEY. Export it with them.", "instanceID")
    if max(map(len, identity.keys)) > MAX_ID_LENGTH:
        return rejected(row, f"An id may take {MAX_ID_LENGTH} characters.", "instanceID")
    if facts.consented and "Id10019" not in answers and not is_who(answers):
        return rejected(row, "It holds no answers to the WHO form. Decrypt it if it is encrypted.")
    # A tablet with the wrong date must not cost a death: it is counted as undated.
    today, died, year = latest_today(), facts.date_of_death, facts.year
    if (died and died > today) or (year and not EARLIEST_DEATH.year <= year <= today.year):
        died = year = None
    if not facts.consented:
        possible = (each for each in years if EARLIEST_DEATH.year <= each <= today.year)
        return Arrival(
            Result(row, identity.version, "no_consent"),
            identity,
            places=facts.places,
            refusal_year=year or next(possible, None),
            places_are_private=not any(answers.get(name) in facts.places for name in AREA_FIELDS),
        )
    fields = {
        "questionnaire": edition or WHO_2016,
        "edition_guessed": not edition,
        "language": language,
        "answers": answers,
        "sex": facts.sex,
        "age": facts.age,
        "stillbirth": facts.stillbirth,
        "date_of_death": died,
        "year": year,
        "name": facts.name[: MAX_LENGTHS["name"]],
        "other_names": facts.other_names,
        "narrative": facts.narrative,
        "smoking": facts.smoking,
        "smokeless": facts.smokeless,
        "alcohol": facts.alcohol,
        "education": facts.education,
        "interviewed_on": facts.interviewed_on,
    }
    unusable = {
        "date": "" if year else facts.date_as_written,
        "sex": facts.unreadable_sex,
        "edition": identity.keys[0] if not edition and tells_of_illness(answers) else "",
        "language": language if is_placeholder(language) else "",
    }
    return Arrival(
        Result(row, identity.version, unusable={k: text for k, text in unusable.items() if text}),
        identity,
        fields,
        facts.places,
        facts.interviewer,
        facts.interviewer_id,
        origin=origin,
    )


def media_in(answers: Mapping[str, str]) -> list[str]:
    named = (text for text in answers.values() if "." in text and len(text) < 256)
    return list(dict.fromkeys(text for text in named if text.lower().endswith(MEDIA_SUFFIXES)))


def reject(arrival: Arrival, refusal: Refusal) -> None:
    arrival.result.outcome = "rejected"
    arrival.result.reason, arrival.result.column = refusal.message, refusal.field or ""
