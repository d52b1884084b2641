"""Imports an analyst's list. One faulty row refuses it all: the rest would misplace deaths."""

import re
from collections import defaultdict
from collections.abc import Mapping

from django.core.exceptions import PermissionDenied
from django.db import transaction

from core.access import require
from core.ages import UNKNOWN_AGE, Age, parse_age
from core.audit import audit
from core.errors import Conflict, Refusal, listed, quoted
from core.icd10.cause_lists import MAX_CAUSE_LENGTH, RESIDUAL_ROWS, CauseList, Entry
from core.icd10.ranges import parse_ranges
from core.models import User
from core.roles import Permission
from core.tables import Column, Row, Table, read_table
from core.tables.sheets import File
from mortality.cause_lists.registry import built_in_named, key_of
from mortality.models import UploadedCauseList

MAX_ROWS = 3000
MAX_AGE_GROUPS = 25
MAX_TITLE, MAX_CITATION = 100, 500
# Four-character codes summed over the ranges. The whole of ICD-10 is 26,000.
MAX_CODES = 300_000


def _name(text: str) -> str:
    if len(text) > MAX_CAUSE_LENGTH:
        raise Refusal(
            "This is over {most} characters. Shorten it.", code="too_long", most=MAX_CAUSE_LENGTH
        )
    return " ".join(text.split())


COLUMNS = (
    Column("cause", _name, aliases=("group",), free_text=True),
    Column("title", _name, required=False, blank="", free_text=True),
    Column("icd10", aliases=("icd10_range", "codes"), free_text=True),
    Column("age", parse_age, required=False, blank=UNKNOWN_AGE, total=UNKNOWN_AGE),
)


@transaction.atomic
def import_cause_list(
    *,
    actor: User | None,
    file: File,
    name: str,
    title: str = "",
    citation: str = "",
    replace: bool = False,
    rename: Mapping[str, str] | None = None,
) -> CauseList:
    require(actor, Permission.IMPORT_STATISTICS)
    name = _checked_name(name)
    for field, text, limit in (("title", title, MAX_TITLE), ("citation", citation, MAX_CITATION)):
        if len(text) > limit:
            raise Refusal(
                "The {name} is over {most} characters. Shorten it.",
                code="too_long",
                field=field,
                name=field,
                most=limit,
            )
    values = {
        "name": name,
        "title": title or name,
        "citation": citation,
        "entries": [entry._asdict() for entry in _read_entries(file, rename)],
    }
    stored, created = UploadedCauseList.objects.select_for_update().get_or_create(
        key=key_of(name), defaults={**values, "uploaded_by": actor}
    )
    if not created:
        _require_replaceable(actor, stored, replace)
        for field, value in values.items():
            setattr(stored, field, value)
        stored.save()
    action = "cause_list.imported" if created else "cause_list.replaced"
    audit(actor, action, stored, name=name, rows=len(stored.entries))
    return stored.as_cause_list()


def _read_entries(file: File, rename: Mapping[str, str] | None = None) -> list[Entry]:
    table = read_table(file, COLUMNS, rename=rename)
    if not 0 < table.read <= MAX_ROWS:
        raise Refusal(
            "A list has 1 to {most:,} rows, and this has {rows:,}.",
            code="cause_list_size",
            most=MAX_ROWS,
            rows=table.read,
        )
    if len({row["age"] for row in table.rows}) > MAX_AGE_GROUPS:
        raise Refusal(
            "A list may have {most} age groups. Merge some.",
            code="too_many_age_groups",
            most=MAX_AGE_GROUPS,
        )
    entries = _entries(table)
    _reject_equal_overlaps(table, entries)
    if table.rejected:
        raise Refusal(
            "The list was not saved. {faults}",
            code="cause_list_rejected",
            faults=listed(table.rejected, " "),
        )
    return list(entries.values())


def _entries(table: Table) -> dict[Row, Entry]:
    entries, codes = {}, 0
    for row in table.rows:
        cause, age = row["cause"], row["age"]
        if cause.lower() in {each.name for each in RESIDUAL_ROWS}:
            table.reject(row, "cause", f"Causeway has its own row {quoted(cause)}. Rename yours.")
        try:
            ranges = parse_ranges(row["icd10"])
        except Refusal as refusal:
            table.reject(row, "icd10", refusal.message)
            continue
        entries[row] = Entry(cause, row["title"] or cause, ranges.text, age.start, age.end)
        codes += sum(part.width for part in entries[row].ranges)
        if codes > MAX_CODES:
            raise Refusal(
                "The ranges hold over {most:,} codes in all. Narrow the widest.",
                code="too_many_codes",
                most=MAX_CODES,
            )
    return entries


def _reject_equal_overlaps(table: Table, entries: Mapping[Row, Entry]) -> None:
    claims: dict[tuple[int, int], dict[tuple[str, Age], Row]] = defaultdict(dict)
    for row, entry in entries.items():
        for part in entry.ranges:
            rivals = {rival for at in part.places for rival in claims[part.width, at].values()}
            clashes = [
                rival.number
                for rival in rivals
                if rival["cause"] != entry.cause and rival["age"].overlaps(entry.age)
            ]
            if clashes:
                reason = f"{part.text} overlaps an equally wide range in row {min(clashes)}."
                table.reject(row, "icd10", f"{reason} Narrow or remove one of them.")
                break
            for at in part.places:
                claims[part.width, at].setdefault((entry.cause, entry.age), row)


def _checked_name(name: str) -> str:
    name = name.strip().lower()
    if not re.fullmatch(r"[a-z0-9][a-z0-9_-]{0,49}", name):
        raise Refusal(
            "{name} cannot name a list. Use up to 50 letters, digits, - and _.",
            code="bad_cause_list_name",
            field="name",
            name=quoted(name),
        )
    if built_in_named(name):
        raise Refusal(
            "{name} is a built-in list. Choose another name.",
            code="built_in_cause_list",
            field="name",
            name=quoted(name),
        )
    return name


def _require_replaceable(actor: User | None, stored: UploadedCauseList, replace: bool) -> None:
    if not replace:
        raise Conflict(
            "There is already a list named {name}. Choose another name, or ask to replace it.",
            code="cause_list_exists",
            field="name",
            name=quoted(stored.name),
        )
    is_author = actor == stored.uploaded_by
    if actor and not is_author and None not in actor.areas_for(Permission.IMPORT_STATISTICS):
        raise PermissionDenied(
            "Only its author or an analyst of all areas may replace a list. Choose another name."
        )
