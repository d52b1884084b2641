"""Stores the causes that algorithms gave. A new cause replaces the old."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any
from uuid import UUID

from django.db import transaction
from django.db.models import QuerySet

from coding.algorithms.causes import parse_cause
from coding.algorithms.models import MAX_NAME_LENGTH, AlgorithmCause
from coding.imports.rows import spellings_of
from coding.quality.blindness import withheld
from core.access import in_scope, require
from core.audit import audit
from core.errors import Refusal, quoted
from core.models import Source, User
from core.roles import Permission
from core.tables import Column, Row, Table, cells, read_table
from core.tables.header import heading_key
from core.tables.sheets import File
from va_field.models import Death

BATCH = 400
MAX_ALGORITHMS = 10
_UUID = re.compile(r"[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}", re.IGNORECASE)


@dataclass(frozen=True)
class Imported:
    """`table` counts rows; the others count causes, of which a row has one an algorithm."""

    table: Table
    created: int
    updated: int
    unchanged: int

    @property
    def counts(self) -> dict[str, int]:
        causes = {"created": self.created, "updated": self.updated, "unchanged": self.unchanged}
        return {"read": self.table.read, **causes}


def parse_pairs(text: str) -> dict[str, str]:
    """`a=b,c` gives a: b and c: c."""
    pairs = (part.partition("=") for part in text.split(",") if part.strip())
    return {left.strip(): right.strip() or left.strip() for left, _, right in pairs}


@transaction.atomic
def import_algorithm_causes(
    *,
    actor: User | None,
    file: File,
    source: Source,
    algorithms: Mapping[str, str],
    recode: Mapping[str, str] | None = None,
    rename: Mapping[str, str] | None = None,
) -> Imported:
    """`algorithms` maps each name to its column. `recode` corrects causes as they are read."""
    require(actor, Permission.COORDINATE_CODING)
    _check_names(list(algorithms))
    columns = [
        Column("id", cells.identifier, aliases=("sid", "instanceID", "meta-instanceID")),
        *(Column(name, blank="", free_text=True) for name in algorithms),
    ]
    table = read_table(file, columns, rename={**algorithms, **(rename or {})})
    deaths = Death.objects.filter(in_scope(actor, Permission.COORDINATE_CODING), source=source)
    tally: Counter[str] = Counter()
    for batch in _causes(table, deaths, list(algorithms), recode or {}):
        tally += _store(batch, _blind_to(actor, {death for death, _ in batch}))
    imported = Imported(table, tally["created"], tally["updated"], tally["unchanged"])
    audit(actor, "algorithm_causes.imported", source, names=list(algorithms), **imported.counts)
    return imported


def _check_names(names: Sequence[str]) -> None:
    if not 0 < len(names) <= MAX_ALGORITHMS:
        raise Refusal(
            "Name 1 to {most} algorithms with their columns, such as InterVA-5=cause1.",
            code="algorithm_count",
            field="algorithms",
            most=MAX_ALGORITHMS,
        )
    for name in names:
        if heading_key(name) in ("", "id") or len(name) > MAX_NAME_LENGTH or not name.isprintable():
            raise Refusal(
                "{name} cannot name an algorithm. Use up to {most} characters, such as InterVA-5.",
                code="bad_algorithm_name",
                field="algorithms",
                name=quoted(name),
                most=MAX_NAME_LENGTH,
            )


def _causes(
    table: Table, deaths: QuerySet[Death], names: Sequence[str], recode: Mapping[str, str]
) -> Iterator[dict[tuple[int, str], str]]:
    """Batches of causes by death and algorithm. A faulty row is rejected whole."""
    corrections = {wrong.casefold(): right for wrong, right in recode.items()}

    @cache
    def parse(text: str, sex: str) -> str:
        return parse_cause(corrections.get(text.casefold(), text), sex)

    rows = table.rows
    first_rows: dict[int, int] = {}
    for start in range(0, len(rows), BATCH):
        causes = {}
        for row, death, sex in _matched(table, rows[start : start + BATCH], deaths):
            if (first := first_rows.setdefault(death, row.number)) != row.number:
                table.reject(row, "id", f"Row {first} is the same death. Give each death one row.")
                continue
            found = {}
            try:
                for name in filter(row.__getitem__, names):
                    found[death, name] = parse(row[name], sex)
            except Refusal as refusal:
                table.reject(row, name, refusal.message)
            else:
                causes.update(found)
        yield causes


def _matched(
    table: Table, rows: Sequence[Row], deaths: QuerySet[Death]
) -> Iterator[tuple[Row, int, str]]:
    """An id is the one that the death arrived with, or the one that the export gave it."""
    ids = [spelling for row in rows for spelling in spellings_of(row["id"])]
    known: dict[Any, Any] = {}
    for field, values in (("external_id", ids), ("uuid", list(filter(_UUID.fullmatch, ids)))):
        found = deaths.filter(**{f"{field}__in": values}).values_list(field, "pk", "sex")
        known |= {key: death for key, *death in found}
    for row in rows:
        keys = [*spellings_of(row["id"]), UUID(row["id"]) if _UUID.fullmatch(row["id"]) else None]
        if death := next((known[key] for key in keys if key in known), None):
            yield row, death[0], death[1]
        else:
            reason = f"No death in your areas has the id {quoted(row['id'])}. Check the source."
            table.reject(row, "id", reason)


def _blind_to(actor: User | None, deaths: set[int]) -> set[int]:
    if actor is None:
        return set()
    stored = AlgorithmCause.objects.filter(withheld(actor, "death"), death__in=deaths)
    return set(stored.values_list("death", flat=True))


def _store(causes: Mapping[tuple[int, str], str], blind_to: set[int]) -> Counter[str]:
    """A cause that the actor may not see is never `unchanged`, which would confirm a guess."""
    stored = AlgorithmCause.objects.filter(death__in={death for death, _ in causes})
    before = {row[:2]: row[2] for row in stored.values_list("death", "algorithm", "cause")}
    changed = {
        key: cause
        for key, cause in causes.items()
        if before.get(key) != cause or key[0] in blind_to
    }
    AlgorithmCause.objects.bulk_create(
        [
            AlgorithmCause(death_id=death, algorithm=name, cause=cause)
            for (death, name), cause in changed.items()
        ],
        update_conflicts=True,
        unique_fields=["death", "algorithm"],
        update_fields=["cause"],
    )
    updated = len(changed.keys() & before.keys())
    return Counter(
        created=len(changed) - updated, updated=updated, unchanged=len(causes) - len(changed)
    )
