"""A record on its way in: read, but not yet placed or stored."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import orjson

from core.errors import Refusal
from core.tables.cells import MAX_ID_LENGTH
from va_field.intake.outcomes import Result
from va_field.submissions import EARLIEST_DEATH, MAX_LENGTHS, Submission, latest_today
from va_field.who import derive, is_who
from va_field.who.facts import AREA_FIELDS, years_of_asking
from va_field.who.identity import Identity, take_identity

MEDIA_SUFFIXES = (
    *(".jpg", ".jpeg", ".png", ".webp"),
    *(".m4a", ".mp3", ".mp4", ".amr", ".wav", ".ogg", ".oga", ".opus", ".aac", ".3gp", ".3gpp"),
    ".webm",
)


class Imported(Submission):
    def digest(self) -> str:
        """Of what was sent, so that neither matching its area nor saving 22 as 22.0 is an edit."""
        sent: list[Any] = [self.answers]
        if not self.questionnaire.startswith("who-"):
            sent += [self.narrative.splitlines(), self.language, self.facts() | {"area_id": 0}]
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


def rejected(row: int, reason: str, column: str = "") -> Arrival:
    return Arrival(Result(row, reason=reason, column=column), Identity("", [], []))


def from_who(row: int, answers: dict[str, str], orders: Mapping[str, str | None]) -> Arrival:
    facts = derive(answers, orders)
    # Before the server's fields are taken out, since one of them may be the only date.
    years = [] if facts.consented else years_of_asking(answers)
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
        "questionnaire": facts.questionnaire,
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
    result = Result(row, identity.version)
    if facts.date_as_written and not year:
        result.unusable["date"] = facts.date_as_written
    if facts.unreadable_sex:
        result.unusable["sex"] = facts.unreadable_sex
    return Arrival(result, identity, fields, facts.places, facts.interviewer, facts.interviewer_id)


def media_in(answers: Mapping[str, str]) -> list[str]:
    named = (text for text in answers.values() if "." in text and len(text) < 256)
    return list(dict.fromkeys(text for text in named if text.lower().endswith(MEDIA_SUFFIXES)))


def reject(arrival: Arrival, refusal: Refusal) -> None:
    arrival.result.outcome = "rejected"
    arrival.result.reason, arrival.result.column = refusal.message, refusal.field or ""
