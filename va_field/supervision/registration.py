"""Deaths that are known before anyone has been to the household."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

from django.db import IntegrityError, transaction

from core.access import require
from core.ages import UNKNOWN_AGE, parse_age
from core.areas.tree import AreaIndex
from core.audit import audit
from core.errors import Conflict, Refusal, quoted
from core.models import DEFAULT_SOURCE, Area, Source, User
from core.sexes import UNKNOWN_SEX, parse_sex
from core.sources import find_source
from core.tables import Column, Row, Table, cells, read_table
from core.tables.sheets import File
from va_field.models import Death, Interview, InterviewState
from va_field.reports.actions import first_interviews
from va_field.reports.scope import SUPERVISE
from va_field.reports.submissions import Particulars
from va_field.reports.versions import settle_facts
from va_field.supervision.assignment import assign_interview, check_covers
from va_field.supervision.duplicate_scan import record_of
from va_field.supervision.similarity import contradictions

BATCH = 500
COLUMNS = [
    Column("id", cells.identifier, free_text=True),
    Column("name", blank="", free_text=True),
    Column("area", blank=None, free_text=True),
    Column("sex", parse_sex, required=False, blank=UNKNOWN_SEX),
    Column("age", parse_age, required=False, blank=UNKNOWN_AGE),
    Column("date_of_death", cells.date, required=False, blank=None),
    Column("address", required=False, blank="", free_text=True),
    Column("interviewer", required=False, free_text=True),
]


@dataclass(frozen=True)
class Registered:
    outcome: str
    interview: Interview


@transaction.atomic
def register_death(*, actor: User, particulars: Particulars) -> Registered:
    """Sent again under the same id, it is stored once; changed, it is a correction."""
    require(actor, SUPERVISE)
    [result] = _store_deaths(actor, find_source(DEFAULT_SOURCE), [checked(actor, particulars)])
    if isinstance(result, Refusal):
        raise result
    if result.outcome != "unchanged":
        audit(actor, f"death.{result.outcome}", result.interview.death)
    return result


def checked(actor: User | None, death: Particulars) -> Particulars:
    """With no area given, a supervisor of one area means that area."""
    death.check()
    # This also keeps a spreadsheet's row of totals from being counted as a death.
    check_can_be_found(death)
    if actor:
        death = replace(death, area=supervised_area(actor, death.area))
    if death.interviewer:
        check_covers(death.interviewer, death.area)
    return death


def check_can_be_found(death: Death | Particulars) -> None:
    if not (death.name or death.address):
        raise Refusal(
            "Give a name or an address, so that the family can be found.",
            code="no_name_or_address",
            field="name",
        )


def _store_deaths(
    actor: User | None, source: Source, deaths: Sequence[Particulars]
) -> list[Registered | Refusal]:
    """Store checked deaths with distinct ids. Each has its own result."""
    try:
        return _store(actor, source, deaths)
    except IntegrityError:
        # The same death arrived twice at once. The other copy is now there to be found.
        return _store(actor, source, deaths)


@transaction.atomic
def _store(
    actor: User | None, source: Source, deaths: Sequence[Particulars]
) -> list[Registered | Refusal]:
    stored = source.deaths.filter(external_id__in=[death.id for death in deaths])
    known = {death.external_id: death.area for death in stored.select_related("area")}
    interviews = first_interviews(source, deaths, InterviewState.TO_DO)
    results: list[Registered | Refusal] = []
    for death in deaths:
        interview = interviews[death.id]
        if death.id not in known:
            results.append(Registered("created", interview))
            continue
        interview.death.area = known[death.id]
        try:
            results.append(Registered(_correct(actor, interview, death), interview))
        except Refusal as refusal:
            results.append(refusal)
    return results


def _correct(actor: User | None, interview: Interview, given: Particulars) -> str:
    death = interview.death
    if actor and not actor.can_in(SUPERVISE, death.area):
        raise Conflict(
            "This id is taken in another area. Give the death another.",
            code="id_taken_in_other_area",
            field="id",
        )
    # An old list must not undo a supervisor's edit.
    blank = Particulars(id=given.id)
    given = replace(given, **{name: getattr(blank, name) for name in death.corrected or ()})
    facts = death.registered | {name: value for name, value in given.facts().items() if value}
    changed = facts != death.registered
    if changed:
        differing = contradictions(record_of(death), record_of(given))
        if len(differing) > 1:
            raise Conflict(
                "The stored death with this id has another {facts}. Give a new death a new id, or "
                "correct one fact at a time.",
                code="id_of_other_death",
                field="id",
                facts=" and ".join(differing),
            )
    # The family's account outranks a list, and a refusal is not undone by one.
    if interview.state != InterviewState.TO_DO or not death.counted:
        return "unchanged"
    if changed:
        death.registered = facts
        death.save(update_fields=["registered"])
        settle_facts(death, {})
    # An old list must not undo a reassignment.
    if given.interviewer and not interview.interviewer_id:
        assign_interview(actor=actor, interview=interview, interviewer=given.interviewer)
        changed = True
    return "updated" if changed else "unchanged"


def supervised_area(actor: User, given: Area | None) -> Area | None:
    roots = actor.areas_for(SUPERVISE)
    area = roots[0] if given is None and len(roots) == 1 else given
    if not actor.can_in(SUPERVISE, area):
        raise Refusal(
            "Choose an area that you supervise.", code="not_supervised_area", field="area"
        )
    return area


@dataclass(frozen=True)
class DeathImport:
    read: int
    created: int
    updated: int
    unchanged: int
    table: Table


def import_death_list(
    *,
    actor: User | None,
    file: File,
    rename: dict[str, str] | None = None,
    date_order: str | None = None,
) -> DeathImport:
    """Register a file's deaths. A repeat changes nothing, and a changed row is a correction."""
    require(actor, SUPERVISE)
    table = read_table(file, COLUMNS, rename=rename, date_order=date_order)
    table.resolve("area", AreaIndex().find)
    people = {user.username.casefold(): user for user in User.objects.filter(is_active=True)}
    table.resolve("interviewer", lambda name: people.get(name.casefold()) or _nobody(name))
    rows, repeats = _distinct_deaths(actor, table)
    outcomes = Counter({"unchanged": repeats})
    source = find_source(DEFAULT_SOURCE)
    with transaction.atomic():
        for start in range(0, len(rows), BATCH):
            batch = rows[start : start + BATCH]
            results = _store_deaths(actor, source, [death for _, death in batch])
            for (row, _), result in zip(batch, results, strict=True):
                if isinstance(result, Refusal):
                    table.reject(row, result.field, result.message)
                else:
                    outcomes[result.outcome] += 1
        if outcomes["created"] or outcomes["updated"]:
            audit(actor, "deaths.registered", source, file=table.name, **outcomes)
    return DeathImport(
        table.read, outcomes["created"], outcomes["updated"], outcomes["unchanged"], table
    )


def _nobody(name: str) -> User:
    raise Refusal(
        "Nobody has the username {username}. Correct it, or leave it empty.",
        code="unknown_listed_interviewer",
        username=quoted(name),
    )


def _distinct_deaths(actor: User | None, table: Table) -> tuple[list[tuple[Row, Particulars]], int]:
    """One death for each id, and how many rows only repeat an earlier one."""
    first: dict[str, tuple[Row, Particulars]] = {}
    repeats = 0
    for row in table.rows:
        try:
            death = checked(actor, Particulars(**row.as_dict()))
        except Refusal as refusal:
            table.reject(row, refusal.field, refusal.message)
            continue
        first_row, first_death = first.setdefault(death.id, (row, death))
        if first_death != death:
            reason = f"Row {first_row.number} has this id with other content. Give each its own."
            table.reject(row, "id", reason)
        elif first_row is not row:
            repeats += 1
    return list(first.values()), repeats
