"""A plain table of reports, with one narrative to a row."""

from collections import Counter
from dataclasses import dataclass, replace
from pathlib import Path

from django.db import transaction

from core.ages import UNKNOWN_AGE, parse_age
from core.audit import audit
from core.errors import Refusal
from core.models import Area, Source
from core.sexes import UNKNOWN_SEX, parse_sex
from core.sources import ensure_source
from core.tables import Column, Row, Table, cells, read_table
from va_field.intake.arrivals import Intake
from va_field.intake.directory import Directory, holder, note_handed_over
from va_field.intake.placements import note_reports, placements_by_id, spot_for
from va_field.models import Death, Unmatched
from va_field.reports.actions import store_reports
from va_field.reports.submissions import Submission
from va_field.reports.versions import Stored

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
    no_area: int = 0


@dataclass(frozen=True, kw_only=True)
class Placed(Submission):
    """A row whose area a match or a supervisor chose, so that moving it is no edit."""

    area_as_sent: Area | None = None

    def digest(self) -> str:
        return Submission.digest(replace(self, area=self.area_as_sent))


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
    directory = Directory(intake := Intake())
    directory.turn_to_all()
    table = read_table(file, COLUMNS, rename=rename, date_order=date_order)
    source = ensure_source(actor=None, name=source_name)
    table.resolve("area", directory.area_or_new)
    table.resolve("interviewer", directory.interviewer_in_full)
    meet_stored_deaths(table, source, any_edit)
    submissions, repeats = _distinct_submissions(table)
    outcomes = Counter({"unchanged": repeats})
    for start in range(0, len(submissions), BATCH):
        done = _store(source, table, submissions[start : start + BATCH])
        outcomes.update(each.outcome for each in done)
        intake.no_area += sum(each.report.interview.death.area_id is None for each in done)
    if outcomes["created"] or outcomes["updated"]:
        audit(None, "reports.imported", source, file=table.name, **outcomes)
    notes = table.notes + directory.areas.notes() + intake.closing_notes()
    return ReportImport(table, outcomes, notes, intake.no_area)


def _store(source: Source, table: Table, batch: list[tuple[Row, Submission]]) -> list[Stored]:
    ids = [submission.id for _, submission in batch]
    known = source.deaths.filter(external_id__in=ids).select_related("area")
    areas = {death.external_id: death.area for death in known}
    placed = placements_by_id(source, areas)
    has_areas, spots, submissions = "area" in table.present, [], []
    for row, submission in batch:
        earlier = placed.get(submission.id) if submission.id in areas else None
        given = row["area"] if has_areas else None
        spots.append(spot := spot_for(given, areas.get(submission.id), earlier))
        if earlier or spot.name:
            sent = earlier.former_area if earlier and not has_areas else submission.area
            submission = replace(Placed(**vars(submission), area_as_sent=sent), area=spot.area)
        submissions.append(submission)
    done = store_reports(actor=None, source=source, submissions=submissions)
    new = [at for at, each in enumerate(done) if each.outcome != "unchanged"]
    note_reports((done[at].report, spots[at]) for at in new)
    note_handed_over((done[at].report, batch[at][0]["interviewer"]) for at in new)
    return done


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


def _distinct_submissions(table: Table) -> tuple[list[tuple[Row, Submission]], int]:
    """One submission for each id, and how many rows only repeat an earlier one."""
    first: dict[str, tuple[Row, Submission]] = {}
    repeats = 0
    for row in table.rows:
        area = None if isinstance(row["area"], Unmatched) else row["area"]
        submission = Submission(**row.as_dict())
        submission = replace(submission, area=area, interviewer=holder(row["interviewer"]))
        try:
            submission.check()
        except Refusal as refusal:
            table.reject(row, refusal.field, refusal.message)
            continue
        first_row, first_submission = first.setdefault(submission.id, (row, submission))
        if first_submission != submission or first_row["area"] != row["area"]:
            table.reject(
                row,
                "id",
                f"Row {first_row.number} has this id with other content. Give each death its "
                "own id, or import a correction in a file of its own.",
            )
        elif first_row is not row:
            repeats += 1
    return list(first.values()), repeats
