"""A plain table of reports, with one narrative to a row."""

from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from django.db import transaction

from core.ages import UNKNOWN_AGE, parse_age
from core.areas.tree import AreaIndex
from core.audit import audit
from core.errors import Refusal
from core.models import Source
from core.sexes import UNKNOWN_SEX, parse_sex
from core.sources import ensure_source
from core.tables import Column, Row, Table, cells, read_table
from va_field.intake.directory import PeopleIndex
from va_field.models import Death
from va_field.reports.actions import store_reports
from va_field.reports.submissions import Submission

BATCH = 500
COLUMNS = [
    Column("id", cells.identifier, free_text=True),
    Column("sex", parse_sex, blank=UNKNOWN_SEX),
    Column("age", parse_age, blank=UNKNOWN_AGE),
    Column("date_of_death", cells.date, blank=None),
    Column("narrative", blank="", free_text=True),
    Column("interviewer", required=False, free_text=True),
    Column("area", required=False, free_text=True),
    Column("language", required=False, blank="", free_text=True),
    Column("name", required=False, blank="", free_text=True),
]


@dataclass(frozen=True)
class ReportImport:
    table: Table
    outcomes: Counter[str]
    notes: list[str]


@transaction.atomic
def import_reports(
    *,
    file: Path,
    source_name: str,
    rename: dict[str, str] | None = None,
    date_order: str | None = None,
    any_edit: bool = False,
) -> ReportImport:
    """Store a file's reports for the operator. A changed row becomes a new version."""
    areas, people = AreaIndex(), PeopleIndex()
    table = read_table(file, COLUMNS, rename=rename, date_order=date_order)
    source = ensure_source(actor=None, name=source_name)
    table.resolve("area", areas.find_or_add)
    table.resolve("interviewer", people.find_or_add)
    meet_stored_deaths(table, source, any_edit)
    submissions, repeats = _distinct_submissions(table)
    outcomes = Counter({"unchanged": repeats})
    for start in range(0, len(submissions), BATCH):
        batch = submissions[start : start + BATCH]
        outcomes.update(
            s.outcome for s in store_reports(actor=None, source=source, submissions=batch)
        )
    if outcomes["created"] or outcomes["updated"]:
        audit(None, "reports.imported", source, file=table.name, **outcomes)
    return ReportImport(table, outcomes, table.notes + areas.notes() + people.notes())


def meet_stored_deaths(table: Table, source: Source, any_edit: bool) -> None:
    """Keep what the file has no column for, and let no row overwrite somebody else's death."""
    rows = table.rows
    for start in range(0, len(rows), BATCH):
        batch = rows[start : start + BATCH]
        known = source.deaths.filter(external_id__in=[row["id"] for row in batch])
        deaths = {death.external_id: death for death in known.select_related("area")}
        for row in batch:
            if death := deaths.get(row["id"]):
                for column in {"area", "name"} - table.present:
                    row[column] = getattr(death, column)
                differing = _contradictions(death, row)
                if len(differing) > 1 and not any_edit:
                    table.reject(
                        row,
                        "id",
                        f"The stored death with this id has another {' and '.join(differing)}. "
                        "Give a new death a new id, or confirm a correction with --any-edit.",
                    )


def _contradictions(death: Death, row: Row) -> list[str]:
    day, name = row["date_of_death"], row["name"]
    differs = {
        "sex": UNKNOWN_SEX not in (death.sex, row["sex"]) and death.sex != row["sex"],
        "age": not death.age.overlaps(row["age"]),
        "year": day and death.year and day.year != death.year,
        "name": name and death.name and name.casefold() != death.name.casefold(),
    }
    if day and death.date_of_death and not differs["year"]:
        differs["date"] = day != death.date_of_death
    return [fact for fact, differing in differs.items() if differing]


def _distinct_submissions(table: Table) -> tuple[list[Submission], int]:
    """One submission for each id, and how many rows only repeat an earlier one."""
    first: dict[str, tuple[Row, Submission]] = {}
    repeats = 0
    for row in table.rows:
        submission = Submission(**row.as_dict())
        try:
            submission.check()
        except Refusal as refusal:
            table.reject(row, refusal.field, refusal.message)
            continue
        first_row, first_submission = first.setdefault(submission.id, (row, submission))
        if first_submission != submission:
            table.reject(
                row,
                "id",
                f"Row {first_row.number} has this id with other content. Give each death its "
                "own id, or import a correction in a file of its own.",
            )
        elif first_row is not row:
            repeats += 1
    return [submission for _, submission in first.values()], repeats
