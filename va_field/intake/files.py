"""Imports a WHO export, or a table of another questionnaire with its columns mapped.

It stores in short transactions, and an interrupted import can be run again.
"""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from django.db import transaction

from core.access import require
from core.errors import Refusal, listed, quoted
from core.models import Source, User
from core.roles import Permission
from core.sources import ensure_source
from core.storage.database import refresh_statistics
from core.tables import read_table
from core.tables.dates import order_of
from core.tables.delimited import clean
from core.tables.header import find_header
from core.tables.sheets import sheets_of
from va_field.intake.archives import Archive, is_archive
from va_field.intake.arrivals import Arrival, Intake, Result, from_who, rejected
from va_field.intake.report_tables import COLUMNS, meet_stored_deaths
from va_field.intake.store import BATCH, Store, batches
from va_field.intake.who_exports import Export, find_export
from va_field.intake.who_forms import Origin
from va_field.intake.who_records import BLANKS, DATE_FIELDS, Identity, short_name

# What a column of a WHO export may be mapped to, and the field that it then stands for.
WHO_MAPPINGS = {"id": "instanceID", "area": "area", "interviewer": "Id10010"}
_NOT_APPROVED = ("validation_status_not_approved", "not approved")
LONG_IMPORT = BATCH


def is_export(file: Path) -> bool:
    return file.is_file() and (is_archive(file) or find_export(file) is not None)


def import_file(
    *,
    actor: User | None,
    file: Path,
    source_name: str,
    rename: dict[str, str] | None = None,
    date_order: str | None = None,
    preview: bool = False,
    progress: Callable[[int, int], object] | None = None,
    any_edit: bool = False,
) -> Intake:
    """A preview does the same work and undoes it. `progress` is told rows done, and rows in all."""
    require(actor, Permission.SUPERVISE_FIELDWORK)
    intake, rename = Intake(name=file.name), rename or {}
    with ExitStack() as stack:
        archive = export = None
        if file.is_file() and is_archive(file):
            archive = stack.enter_context(closing(Archive(file)))
            export = archive.export(Path(stack.enter_context(TemporaryDirectory())))
        elif file.is_file():
            export = find_export(file)
        intake.layout = "who" if export else "mapped"
        if export:
            total, orders = _survey(export, date_order)
            arrivals = _who_arrivals(export, orders, rename)
            intake.notes += export.notes
        else:
            known = Source.objects.filter(name=source_name.strip().lower()).first()
            rows = _mapped_arrivals(file, known, intake, rename, date_order, any_edit)
            total, arrivals = len(rows), iter(rows)
        store = None
        for batch in batches(arrivals):
            with transaction.atomic():
                # A preview undoes the source and the stand-ins that a store remembers.
                if store is None or preview:
                    store = Store(actor, ensure_source(actor=actor, name=source_name), intake)
                store.add(batch)
                transaction.set_rollback(preview)
            if not preview and intake.read in (LONG_IMPORT, total) and total >= LONG_IMPORT:
                refresh_statistics()
            if archive:
                for arrival in batch:
                    archive.attach(actor, arrival, intake, preview=preview)
            intake.without_recording += 0 if archive else sum(map(_is_new_and_recorded, batch))
            if progress:
                progress(intake.read, total)
    intake.notes += intake.closing_notes()
    return intake


def _is_new_and_recorded(arrival: Arrival) -> bool:
    return arrival.result.outcome == "created" and "Id10476_audio" in arrival.fields["answers"]


def _mapped_arrivals(
    file: Path,
    source: Source | None,
    intake: Intake,
    rename: dict[str, str],
    date_order: str | None,
    any_edit: bool,
) -> list[Arrival]:
    """Another questionnaire: the mapped columns give the facts, and the others are its answers."""
    columns = [
        replace(c, required=False) if rename and c.name == "narrative" else c for c in COLUMNS
    ]
    table = read_table(file, columns, rename=rename, date_order=date_order)
    intake.notes += table.notes
    if source:
        meet_stored_deaths(table, source, any_edit)
    header = find_header(sheets_of(file), columns, rename)
    others: dict[str, int] = {}
    for at, heading in enumerate(map(clean, header.cells)):
        if at not in header.places.values():
            others[heading if heading and heading not in others else f"{heading} ({at + 1})"] = at
    cells = dict(enumerate(header.grid.rows(), 1))

    def arrivals() -> Iterator[Arrival]:
        first: dict[str, Arrival] = {}
        for row in table.rows:
            fields, line = row.as_dict(), cells[row.number]
            key, area, interviewer = (fields.pop(name) for name in ("id", "area", "interviewer"))
            texts = {name: clean(line[at]) for name, at in others.items() if at < len(line)}
            fields["answers"] = {name: text for name, text in texts.items() if text not in BLANKS}
            fields["questionnaire"] = "mapped" if others else ""
            places = [area] if area and "area" in table.present else []
            identity = Identity(key, [key], [])
            arrival = Arrival(Result(row.number), identity, fields, places, interviewer or "")
            if first.setdefault(key, arrival).fields == fields:
                yield arrival
            else:
                clash = f"Row {first[key].result.row} has this id with other content."
                yield rejected(row.number, f"{clash} Give each death its own id.", "id")

    return [*arrivals(), *(rejected(r.row, r.reason, r.column) for r in table.rejected)]


def _survey(export: Export, date_order: str | None) -> tuple[int, dict[str, str | None]]:
    """Count the records and settle the order of day and month, before anything is stored."""
    total = 0
    texts: dict[str, set[str]] = {name: set() for name in DATE_FIELDS}
    for _, record in export.records(DATE_FIELDS):
        total += 1
        if isinstance(record, dict):
            for name, seen in texts.items():
                if (text := record.get(name)) and not text[:4].isdigit():
                    seen.add(text)
    orders = {}
    for name, seen in texts.items():
        try:
            orders[name] = date_order or order_of(sorted(seen))
        except Refusal:
            # One program wrote every column, so another may show the order.
            orders[name] = order_of(sorted(set().union(*texts.values())))
    return total, orders


def _who_arrivals(
    export: Export, orders: dict[str, str | None], rename: dict[str, str]
) -> Iterator[Arrival]:
    mapping, origin = _mapping(export, rename), Origin(export.edition)
    for row, record in export.records(()):
        if isinstance(record, str):
            yield rejected(row, record)
        elif record.get("ReviewState") == "rejected":
            yield rejected(row, "It was rejected in ODK Central. Approve it there to import it.")
        elif record.get("_validation_status", "").lower() in _NOT_APPROVED:
            yield rejected(row, "It is marked not approved in Kobo. Approve it there to import it.")
        else:
            for ours, theirs in mapping.items():
                if text := record.get(theirs):
                    if record.get(ours, text) != text:
                        record[f"{ours} (as exported)"] = record[ours]
                    record[ours] = text
            yield from_who(row, record, orders, origin)


def _mapping(export: Export, rename: dict[str, str]) -> dict[str, str]:
    if others := rename.keys() - WHO_MAPPINGS.keys():
        raise Refusal(
            "A WHO export needs no column for {columns}. Map only {allowed}.",
            code="needless_who_mapping",
            field="columns",
            columns=listed(sorted(others)),
            allowed=listed(WHO_MAPPINGS),
        )
    spellings = {name.lower(): name for name in export.names}
    mapping = {}
    for ours, theirs in rename.items():
        name = spellings.get(theirs.lower()) or spellings.get(short_name(theirs).lower())
        if not name:
            raise Refusal(
                "The export has no field {name}. Check its spelling.",
                code="unknown_export_field",
                field="columns",
                name=quoted(theirs),
            )
        mapping[WHO_MAPPINGS[ours]] = name
    return mapping
