"""What an interviewer sends, before it is stored."""

import hashlib
import json
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from typing import Any
from uuid import UUID

from core.ages import UNKNOWN_AGE, Age
from core.errors import Refusal
from core.models import Area, User
from core.sexes import UNKNOWN_SEX
from core.tables.cells import MAX_ID_LENGTH

MAX_LENGTHS = {"id": MAX_ID_LENGTH, "name": 200, "address": 500}
MAX_LENGTHS |= {"narrative": 50_000, "language": 35}
EARLIEST_DEATH = date(1900, 1, 1)


@dataclass(frozen=True, kw_only=True)
class Particulars:
    """Who died, when and where. `id` is the sender's id for the death."""

    id: str
    sex: str = UNKNOWN_SEX
    age: Age = UNKNOWN_AGE
    date_of_death: date | None = None
    year: int | None = None
    stillbirth: bool = False
    area: Area | None = None
    name: str = ""
    address: str = ""
    gps: tuple[float, float] | None = None
    interviewer: User | None = None

    def check(self) -> None:
        for name, limit in MAX_LENGTHS.items():
            if len(getattr(self, name, "")) > limit:
                raise Refusal(
                    "The {name} may take {limit:,} characters. Shorten it.",
                    code="report_field_too_long",
                    field=name,
                    name=name,
                    limit=limit,
                )
        if not self.id.strip():
            raise Refusal(
                "The death has no id. Give each death its own.", code="death_without_id", field="id"
            )
        if self.date_of_death and not EARLIEST_DEATH <= self.date_of_death <= latest_today():
            raise Refusal(
                "The date of death, {date}, is in the future or before 1900. Correct it, or leave "
                "it empty if it is not known.",
                code="impossible_date_of_death",
                field="date_of_death",
                date=self.date_of_death,
            )
        if self.stillbirth and self.age.start > 0:
            raise Refusal(
                "A stillborn baby cannot be aged {age}. Correct one of the two.",
                code="stillbirth_with_age",
                field="age",
                age=self.age.spoken,
            )

    def facts(self) -> dict[str, Any]:
        """The columns of `Deceased` that are known, so that "unknown" overwrites nothing."""
        facts: dict[str, Any] = {"stillbirth": self.stillbirth}
        if self.sex != UNKNOWN_SEX:
            facts["sex"] = self.sex
        if self.age.known:
            facts |= {"age_start": self.age.start, "age_end": self.age.end}
        if year := self.date_of_death.year if self.date_of_death else self.year:
            day = self.date_of_death and self.date_of_death.isoformat()
            facts |= {"year": year, "date_of_death": day}
        if self.gps:
            facts["latitude"], facts["longitude"] = self.gps
        place = {"area_id": self.area and self.area.pk, "name": self.name, "address": self.address}
        return facts | {name: value for name, value in place.items() if value}


@dataclass(frozen=True, kw_only=True)
class Submission(Particulars):
    narrative: str
    language: str = ""
    questionnaire: str = ""
    answers: dict[str, Any] = field(default_factory=dict)
    other_names: list[str] = field(default_factory=list)
    smoking: str = ""
    smokeless: str = ""
    alcohol: str = ""
    education: str = ""
    interviewed_on: date | None = None
    began_at: datetime | None = None
    duration_seconds: int | None = None
    # A sender that names each version spares the server from telling edits by their content.
    submission_id: UUID | None = None
    # The version that the sender was editing, if they say; 0 means that the report is new.
    replaces: int | None = None

    def account(self) -> dict[str, Any]:
        """The columns that a report has beside those of `Deceased`."""
        names = ["narrative", "language", "questionnaire", "answers", "other_names", "smoking"]
        names += ["smokeless", "alcohol", "education", "interviewed_on", "duration_seconds"]
        return {name: getattr(self, name) for name in [*names, "began_at", "submission_id"]}

    def digest(self) -> str:
        # Line ends change whenever a file is saved again, which is no edit.
        content = [self.narrative.splitlines(), self.language, self.facts(), self.answers]
        return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()


def latest_today() -> date:
    """A day's grace, because the sender's calendar may be ahead of the server's."""
    return date.today() + timedelta(days=1)
