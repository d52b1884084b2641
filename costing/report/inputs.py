"""A study's settings and tables, as a reader sees them."""

from costing.engine.columns import TABLES
from costing.engine.study import Record, StudyInputs

MAX_ROWS_SHOWN = 200
_PVLE_SETTINGS = ("discount_pct", "growth_pct", "last_age")


def settings_of(study: StudyInputs) -> list[tuple[str, object]]:
    """A default discount rate beside a supplied PVLE would be read as the rate behind it."""
    unused = () if "earnings" in study.tables else _PVLE_SETTINGS
    settings = study.settings.shown().items()
    return [pair for pair in settings if pair[1] not in (None, "") and pair[0] not in unused]


def input_tables(inputs: Record, limit: int | None = MAX_ROWS_SHOWN) -> list[Record]:
    """The first `limit` rows of each of `inputs["tables"]`, without its empty columns."""
    tables = []
    for name, rows in sorted(inputs["tables"].items()):
        filled = {key for row in rows for key, value in row.items() if value not in (None, "")}
        # PostgreSQL does not keep the order of JSON keys.
        order = [column.name for column in TABLES.get(name, ())] or ["sex", "age", "area_type"]
        columns = [key for key in order if key in filled] + sorted(filled - set(order))
        shown = [[row.get(column) for column in columns] for row in rows[:limit]]
        tables.append({"name": name, "columns": columns, "rows": shown, "count": len(rows)})
    return tables


def derived_tables(result: Record, limit: int | None = MAX_ROWS_SHOWN) -> list[Record]:
    return input_tables({"tables": result.get("derived") or {}}, limit)
