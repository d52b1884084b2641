"""A table as a DHIS2 data value set, by way of the analyst's mapping table."""

import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace

from core.errors import Refusal, listed, quoted
from core.tables import Column, read_table
from core.tables.sheets import File, normalised
from mortality.tabulation.caveats.wording import number, plain
from mortality.tabulation.result import MortalityTable, Row
from mortality.tabulation.settings import TableSettings

PARTS = {
    "data_element": "dataElement",
    "org_unit": "orgUnit",
    "category_combo": "categoryOptionCombo",
}
EVERYTHING, SKIP = "all", "skip"
MAX_NAMED = 500
# DHIS2 rejects a value whose comment is longer.
MAX_COMMENT = 50_000
_ESTIMATES = {"weighted_deaths", "adjusted_deaths", "national_deaths"}

DataValue = dict[str, str]


def read_mapping(file: File) -> dict[str, dict[str, str]]:
    """For each part, the DHIS2 id of each of our values. One bad row refuses the whole file."""
    columns = [Column("kind", _part), Column("value", free_text=True), Column("uid", _uid)]
    table = read_table(file, columns)
    mapping: dict[str, dict[str, str]] = defaultdict(dict)
    for row in table.rows:
        if mapping[row["kind"]].setdefault(_key(row["value"]), row["uid"]) != row["uid"]:
            table.reject(row, "value", f"{quoted(row['value'])} has two ids. Keep one.")
    if table.rejected:
        raise Refusal(listed(table.rejected, " "), code="mapping_rejected", field="mapping")
    return dict(mapping)


def by_period(settings: TableSettings) -> TableSettings:
    """DHIS2 files every value under a period, so several years are never pooled."""
    if settings.year or "year" in settings.by:
        return settings
    return replace(settings, by=("year", *settings.by))


def data_values(
    table: MortalityTable, mapping: Mapping[str, Mapping[str, str]]
) -> tuple[list[DataValue], list[str]]:
    """The values and notes. Rows that share their ids are added up: DHIS2 would keep only one."""
    sums: dict[tuple[str, ...], float] = defaultdict(float)
    unmapped: dict[str, float] = defaultdict(float)
    skipped: dict[str, float] = defaultdict(float)
    for row in table.rows:
        period, values = str(row.get("year") or table.settings.year), _values(row, table.settings)
        uids = {f"{p} {_key(v)!r}": mapping.get(p, {}).get(_key(v), "") for p, v in values.items()}
        if not row["deaths"]:
            continue
        if not period.isdigit():
            raise Refusal(
                "Some deaths have no year, and DHIS2 needs one. Export a single year.",
                code="undated_deaths",
            )
        if skips := [name for name, uid in uids.items() if uid == SKIP]:
            skipped[skips[0]] += row["deaths"]
        elif all(uids.values()):
            sums[period, *uids.values()] += row["deaths"]
        else:
            for name in (name for name, uid in uids.items() if not uid):
                unmapped[name] += row["deaths"]
    if unmapped:
        raise Refusal(
            "Nothing was exported, as the mapping lacks these (deaths in brackets): {missing}. "
            "Give each a uid, or {skip} to leave it out.",
            code="mapping_incomplete",
            field="mapping",
            missing=_named(unmapped),
            skip=SKIP,
        )
    left_out = [f"Left out as the mapping asks (deaths in brackets): {_named(skipped)}."]
    notes = list(table.notes)
    if _ESTIMATES.intersection(table.columns):
        notes.insert(0, "The values are deaths as counted, not weighted or scaled up.")
    names, comment = ("period", *PARTS.values()), _comment(notes)
    return [
        {**dict(zip(names, key, strict=True)), "value": str(plain(round(deaths, 4))), **comment}
        for key, deaths in sorted(sums.items())
    ], (left_out if skipped else []) + notes


def _comment(notes: list[str]) -> DataValue:
    """For every value, since DHIS2 shows each on its own. Counts are no worse for lacking rates."""
    text = " ".join(note for note in notes if not note.startswith("There are no rates"))
    if len(text) > MAX_COMMENT:
        text = text[: MAX_COMMENT - 1] + "…"
    return {"comment": text} if text else {}


def _values(row: Row, settings: TableSettings) -> dict[str, str]:
    group = (row.get("area_type", settings.area_type), row.get("sex", settings.sex), row.get("age"))
    return {
        "data_element": row.get("cause", settings.cause) or EVERYTHING,
        "org_unit": row.get("area", settings.area) or EVERYTHING,
        "category_combo": " ".join(filter(None, group)) or EVERYTHING,
    }


def _named(deaths: Mapping[str, float]) -> str:
    names = [f"{name} ({number(count)})" for name, count in sorted(deaths.items())]
    more = f" and {len(names) - MAX_NAMED} more" if len(names) > MAX_NAMED else ""
    return "; ".join(names[:MAX_NAMED]) + more


def _key(value: str) -> str:
    return " ".join(value.casefold().replace("–", "-").split())


def _part(cell: str) -> str:
    if normalised(cell) not in PARTS:
        raise Refusal(
            "{kind} is not a kind. Choose from {choices}.",
            code="unknown_mapping_kind",
            kind=quoted(cell),
            choices=", ".join(PARTS),
        )
    return normalised(cell)


def _uid(cell: str) -> str:
    if cell.lower() == SKIP:
        return SKIP
    if not re.fullmatch("[A-Za-z][A-Za-z0-9]{10}", cell):
        raise Refusal(
            "{uid} is not a DHIS2 id. Give its 11 characters, or {skip}.",
            code="bad_dhis2_id",
            uid=quoted(cell),
            skip=SKIP,
        )
    return cell
