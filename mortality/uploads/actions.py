"""How an uploaded table of deaths, population, weights or periods is read and described."""

from collections.abc import Callable
from dataclasses import asdict
from functools import partial
from itertools import islice
from typing import Any

from core.ages import Age
from core.errors import Refusal
from core.models import Area
from core.roles import Permission
from core.tables import NamedBytes, Table
from core.uploads.limits import FIRST_ROWS, rejections
from core.uploads.workflow import Report, Uploading
from mortality.imports.counts import store_deaths, store_life_table, store_population
from mortality.imports.design import import_design
from mortality.imports.layouts import recognition
from mortality.imports.selection import Question, Reading, Selection, parse_where
from mortality.imports.sources import Imported
from mortality.imports.surveillance import WHOLE_SOURCE, read_surveillance, store_surveillance
from mortality.models import Upload
from mortality.tabulation.caveats.wording import plain

_TOTAL_OF = {
    Upload.Kind.DEATHS: "deaths",
    Upload.Kind.POPULATION: "people, summed over the years",
    Upload.Kind.LIFE_TABLE: "life tables",
    Upload.Kind.DESIGN: "areas",
    Upload.Kind.SURVEILLANCE: "periods",
}
Record = dict[str, Any]


def _prepare(upload: Upload) -> Callable[[], Report]:
    """Read the file, which may be slow and takes no lock. The result stores it and reports."""
    options, actor = upload.options, upload.uploaded_by
    with upload.file.open("rb") as stream:
        file = NamedBytes(upload.name, stream.read())
    selection = Selection(
        country=options.get("country", ""),
        year=options.get("year"),
        where=parse_where(options.get("where", "").split(";")),
        area=options.get("area", ""),
    )
    common: Record = {"actor": actor, "source_name": options["source"]}
    replace = options.get("replace", False)
    store: Callable[[], Imported]
    read: Reading[Any, Any]
    match upload.kind:
        case Upload.Kind.DEATHS:
            read = recognition.read_deaths(actor, file, selection)
            store = partial(store_deaths, reading=read, replace=replace, **common)
        case Upload.Kind.POPULATION:
            read = recognition.read_population(actor, file, selection)
            store = partial(store_population, reading=read, replace=replace, **common)
        case Upload.Kind.LIFE_TABLE:
            read = recognition.read_life_table(actor, file, selection)
            store = partial(store_life_table, reading=read, **common)
        case Upload.Kind.SURVEILLANCE:
            table = read_surveillance(actor, file, date_order=options.get("date_order") or None)
            store = partial(store_surveillance, table=table, replace=replace, **common)
            return lambda: _report(upload, store(), _first_periods(table))
        case _:
            return lambda: _report(upload, import_design(file=file, **common), [])
    return lambda: _report(upload, store(), _first_rows(upload, read))


def _report(upload: Upload, imported: Imported, first_rows: list[Record]) -> Report:
    return {
        "layout": imported.layout or recognition.PLAIN,
        "read": imported.read,
        "total": imported.total,
        "total_of": _TOTAL_OF[Upload.Kind(upload.kind)],
        "changes": asdict(imported.changes),
        "columns": list(first_rows[0]) if first_rows else [],
        "first_rows": [list(row.values()) for row in first_rows],
        **rejections(imported.rejected),
        "notes": imported.notes,
    }


def _first_periods(table: Table) -> list[Record]:
    return [
        {
            "area": str(row["area"] or WHOLE_SOURCE.capitalize()),
            "first day": f"{row['start']:%d %B %Y}".lstrip("0"),
            "last day": f"{row['end']:%d %B %Y}".lstrip("0") if row["end"] else "Still going on",
        }
        for row in table.rows[:FIRST_ROWS]
    ]


def _first_rows(upload: Upload, read: Reading[Any, Any]) -> list[Record]:
    rows = []
    of_deaths = upload.kind == Upload.Kind.DEATHS
    first = list(islice(((k, v) for k, v in read.cells.items() if v), FIRST_ROWS))
    areas = Area.objects.in_bulk({getattr(key, "area_id", None) for key, _ in first} - {None})
    for key, value in first:
        row = {"year": str(key.year or "unknown")}
        if areas:
            row["area"] = areas[key.area_id].name if key.area_id else ""
        row["sex"] = "both" if key.sex == "unknown" and not of_deaths else key.sex
        row["age"] = Age(key.age_start, key.age_end).label
        if of_deaths:
            row["cause"] = key.icd10 or "uncoded"
        figures = value._asdict() if isinstance(value, tuple) else {upload.kind: value}  # type: ignore[attr-defined]
        rows.append(row | {name.replace("_", " "): f"{plain(n):,}" for name, n in figures.items()})
    return rows


def _question(refusal: Refusal) -> Report | None:
    return {"choices": refusal.choices} if isinstance(refusal, Question) else None


uploading = Uploading(
    Upload,
    Permission.IMPORT_STATISTICS,
    task_name="mortality.uploads.steps.advance_upload",
    prepare=_prepare,
    question=_question,
    own_fields=["kind"],
)
