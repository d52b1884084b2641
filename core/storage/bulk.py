"""`bulk_create` without its work for each value, which is most of the time of a large import.

This relies on Django's private state. Use it only where `benchmarks.bulk` shows that it pays.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import cache, lru_cache, partial
from operator import attrgetter, itemgetter
from typing import Any, TypeVar

import orjson
from django.db import connections, models, router, transaction
from django.db.backends.utils import CursorWrapper
from django.db.models.base import ModelState
from django.utils import timezone

Record = TypeVar("Record", bound=models.Model)
Rows = Sequence[tuple[Any, ...]]
FEW = 50
MAX_PARAMETERS = 30_000
_AS_THEY_ARE = (
    *(models.CharField, models.TextField, models.BooleanField),
    *(models.IntegerField, models.FloatField, models.ForeignKey),
)


def build(model: type[Record], **values: Any) -> Record:
    """`model(**values)` with less work, for a model with no `__init__` or init signal."""
    fixed, computed, relations = _defaults(model)
    record = model.__new__(model)
    record._state = ModelState()
    for name in relations.keys() & values.keys():
        related = record._state.fields_cache[name] = values.pop(name)
        values[relations[name]] = related and related.pk
    for name, default in computed:
        if name not in values:
            values[name] = default()
    attributes = fixed | values
    if len(attributes) != len(fixed):
        raise TypeError(f"{model.__name__} has no field {sorted(values.keys() - fixed.keys())}")
    vars(record).update(attributes)
    return record


@cache
def _defaults(
    model: type[models.Model],
) -> tuple[dict[str, Any], list[tuple[str, Callable[[], Any]]], dict[str, str]]:
    fields = model._meta.concrete_fields
    return (
        {field.attname: field.get_default() for field in fields},
        [(f.attname, f.default) for f in fields if f.has_default() and callable(f.default)],
        {field.name: field.attname for field in fields if field.is_relation},
    )


def insert(
    model: type[Record], records: Iterable[Record], *, long_json: bool = False
) -> list[Record]:
    """Save new records, whose values are plain and whose relations are saved, and set their ids.

    On PostgreSQL, `bulk_create` is as quick or quicker unless the records hold long JSON.
    """
    new, connection = list(records), connections[router.db_for_write(model)]
    if len(new) < FEW or not (connection.vendor == "sqlite" or long_json):
        return model._default_manager.bulk_create(new)
    fields = [field for field in model._meta.concrete_fields if not field.primary_key]
    now, columns, attributes = timezone.now(), [], list(map(vars, new))
    for field in fields:
        if getattr(field, "auto_now_add", False):
            for record in new:
                setattr(record, field.attname, now)
        values: Iterable[Any] = map(itemgetter(field.attname), attributes)
        if isinstance(field, models.JSONField):
            values = map(bytes.decode, map(orjson.dumps, values))
        elif isinstance(field, models.UUIDField) and not field.null:
            values = map(attrgetter("hex"), values)
        elif not isinstance(field, _AS_THEY_ARE):
            prepare: Callable[[Any], Any] = partial(field.get_db_prep_save, connection=connection)
            values = map(lru_cache(prepare), values)
        columns.append(values)
    rows, quote = list(zip(*columns, strict=True)), connection.ops.quote_name
    into = f"{quote(model._meta.db_table)} ({', '.join(quote(str(f.column)) for f in fields)})"
    write = _one_by_one if connection.vendor == "sqlite" else _many_at_once
    with transaction.atomic(savepoint=False), connection.cursor() as cursor:
        ids = write(cursor, into, f"({', '.join(['%s'] * len(fields))})", rows)
    for record, pk in zip(new, ids, strict=True):
        record.pk, record._state.adding, record._state.db = pk, False, connection.alias
    return new


def _one_by_one(cursor: CursorWrapper, into: str, marks: str, rows: Rows) -> Sequence[int]:
    """SQLite has one writer at a time, so the ids that it gives follow each other."""
    cursor.executemany(f"INSERT INTO {into} VALUES {marks}", rows)
    cursor.execute("SELECT last_insert_rowid()")
    (last,) = cursor.fetchone()
    return range(last - len(rows) + 1, last + 1)


def _many_at_once(cursor: CursorWrapper, into: str, marks: str, rows: Rows) -> Sequence[int]:
    ids: list[int] = []
    size = MAX_PARAMETERS // len(rows[0])
    for start in range(0, len(rows), size):
        part = rows[start : start + size]
        sql = f"INSERT INTO {into} VALUES {', '.join([marks] * len(part))} RETURNING id"
        cursor.execute(sql, [value for row in part for value in row])
        ids += sorted(pk for (pk,) in cursor.fetchall())
    return ids
