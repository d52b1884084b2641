"""A table as a DHIS2 data value set, by way of the analyst's mapping table."""

import math
import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from core.errors import Refusal, listed, quoted
from core.tables import Column, read_table
from core.tables.sheets import File, normalised
from mortality.tabulation.caveats.wording import number, plain
from mortality.tabulation.result import UNWEIGHTED_SAMPLE, MortalityTable, Row
from mortality.tabulation.settings import TableSettings

PARTS = {
    "data_element": "dataElement",
    "org_unit": "orgUnit",
    "category_combo": "categoryOptionCombo",
}
DATA_SET = "data_set"
KINDS = (*PARTS, DATA_SET)
EVERYTHING, SKIP = "all", "skip"
MAX_NAMED = 500
DECIMALS = 4
# DHIS2 2.43 rejects a value whose comment is longer.
MAX_COMMENT = 5000
CUT_SHORT = "… The export in Causeway has the other notes."
_ESTIMATES = {
    "weighted_deaths": "when weighted",
    "adjusted_deaths": "when corrected for completeness",
    "national_deaths": "when scaled to the nation",
}


class Key(NamedTuple):
    period: str
    element: str
    org_unit: str
    combo: str


DataValue = dict[str, str]
# For each place in DHIS2, the sums of the table's columns of deaths.
Cells = dict[Key, dict[str, float]]


def read_mapping(file: File) -> dict[str, dict[str, str]]:
    """For each part, the DHIS2 id of each of our values. One bad row refuses the whole file."""
    columns = [Column("kind", _part), Column("value", free_text=True), Column("uid", _uid)]
    table = read_table(file, columns)
    mapping: dict[str, dict[str, str]] = defaultdict(dict)
    for row in table.rows:
        if row["kind"] == DATA_SET and (_key(row["value"]) != EVERYTHING or row["uid"] == SKIP):
            table.reject(
                row, "value", f"Name one data set, with the value {EVERYTHING} and its id."
            )
        elif mapping[row["kind"]].setdefault(_key(row["value"]), row["uid"]) != row["uid"]:
            table.reject(row, "value", f"{quoted(row['value'])} has two ids. Keep one.")
    if table.rejected:
        raise Refusal(listed(table.rejected, " "), code="mapping_rejected", field="mapping")
    return dict(mapping)


def by_period(settings: TableSettings) -> TableSettings:
    """DHIS2 files every value under a period, so several years are never pooled."""
    if settings.year or "year" in settings.by:
        return settings
    return replace(settings, by=("year", *settings.by))


def data_set_of(mapping: Mapping[str, Mapping[str, str]]) -> str:
    return mapping.get(DATA_SET, {}).get(EVERYTHING, "")


def value_set(values: Sequence[DataValue], data_set: str = "") -> dict[str, object]:
    return {**({"dataSet": data_set} if data_set else {}), "dataValues": values}


def add_up(
    table: MortalityTable, mapping: Mapping[str, Mapping[str, str]]
) -> tuple[Cells, list[str]]:
    """The cells, and what was left out. Rows that share their ids are added up, as DHIS2 would
    keep only one."""
    cells: Cells = defaultdict(lambda: defaultdict(float))
    unmapped: dict[str, float] = defaultdict(float)
    skipped: dict[str, float] = defaultdict(float)
    for row in (row for row in table.rows if row["deaths"]):
        period, values = str(row.get("year") or table.settings.year), _values(row, table.settings)
        uids = {f"{p} {_key(v)!r}": mapping.get(p, {}).get(_key(v), "") for p, v in values.items()}
        if not period.isdigit():
            raise Refusal(
                "Some deaths have no year, and DHIS2 needs one. Export a single year.",
                code="undated_deaths",
            )
        if skips := [name for name, uid in uids.items() if uid == SKIP]:
            skipped[skips[0]] += row["deaths"]
        elif all(uids.values()):
            for column in {"deaths", *_ESTIMATES}.intersection(row):
                figure = math.nan if row[column] is None else row[column]
                cells[Key(period, *uids.values())][column] += figure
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
    left_out = f"Left out as the mapping asks (deaths in brackets): {_named(skipped)}."
    return dict(sorted(cells.items())), [left_out] if skipped else []


def fractional_elements(cells: Cells) -> set[str]:
    """The data elements that prorating or redistribution has left with part of a death."""
    return {key.element for key, cell in cells.items() if round(cell["deaths"], DECIMALS) % 1}


def data_values(
    table: MortalityTable, cells: Cells, keep_decimals: Collection[str] = ()
) -> tuple[list[DataValue], list[str]]:
    """The values and notes. Integer data elements refuse decimals, so only those named get any."""
    exact = {key: round(cell["deaths"], DECIMALS) for key, cell in cells.items()}
    sent = exact | _whole({k: n for k, n in exact.items() if k.element not in keep_decimals})
    notes = [*_unapplied_notes(table, cells), *_rounding_notes(exact, sent)]
    # Its advice to apply the weights cannot be followed here.
    notes += [UNWEIGHTED_SAMPLE if n.startswith(UNWEIGHTED_SAMPLE) else n for n in table.notes]
    # Counts are no worse for lacking rates.
    shared = [note for note in notes if not note.startswith("There are no rates")]
    values = []
    for key, deaths in sent.items():
        own = [f"Rounded from {plain(exact[key])}."] if deaths != exact[key] else []
        own += _estimates(cells[key], "This value would be {}.")
        value = dict(zip(("period", *PARTS.values()), key, strict=True))
        # DHIS2 stores a zero only in an element that is set up for it, and may refuse it.
        if deaths:
            values.append({**value, "value": str(plain(deaths)), **_comment(own + shared)})
    if any(value.get("comment", "").endswith(CUT_SHORT) for value in values):
        notes.append(f"DHIS2 takes {MAX_COMMENT:,} characters, so the comments are cut short.")
    return values, notes


def _whole(deaths: Mapping[Key, float]) -> dict[Key, float]:
    """The largest remainders round up, so that each org unit keeps its total for the year."""
    totals: dict[tuple[str, str], list[Key]] = defaultdict(list)
    for key in deaths:
        totals[key.period, key.org_unit].append(key)
    whole: dict[Key, float] = {key: math.floor(count) for key, count in deaths.items()}
    for keys in totals.values():
        spare = math.floor(sum(deaths[key] % 1 for key in keys) + 0.5)
        for key in sorted(keys, key=lambda key: -round(deaths[key] % 1, DECIMALS))[:spare]:
            whole[key] += 1
    return whole


def _rounding_notes(exact: Mapping[Key, float], sent: Mapping[Key, float]) -> Iterator[str]:
    if rounded := [key for key in exact if sent[key] != exact[key]]:
        yield (
            f"Shared-out deaths are rounded to whole numbers in {len(rounded):,} of {len(exact):,} "
            "values, since integer data elements refuse decimals. Each org unit keeps its total "
            f"for the year, to the nearest death: in all, {number(sum(exact.values()))} became "
            f"{number(sum(sent.values()))}."
        )
    if zeros := sum(not sent[key] for key in rounded):
        yield f"Values that round to 0 ({zeros:,}) are left out. Clear any that were sent before."


def _unapplied_notes(table: MortalityTable, cells: Cells) -> Iterator[str]:
    settings, columns = table.settings, [name for name in _ESTIMATES if name in table.columns]
    share = f" of {settings.completeness:.1%}" if settings.completeness else ""
    names = {
        "weighted_deaths": "the sampling weights",
        "adjusted_deaths": f"the correction for completeness{share}",
        "national_deaths": "the scaling to national deaths",
    }
    if columns:
        totals = {name: sum(cell[name] for cell in cells.values()) for name in ("deaths", *columns)}
        unapplied = (
            "The values are deaths as counted, not weighted or scaled up: they leave out "
            f"{' and '.join(names[name] for name in columns)}."
        )
        total = f"Their total of {number(totals['deaths'])} would be {{}}."
        yield " ".join([unapplied, *_estimates(totals, total)])


def _estimates(figures: Mapping[str, float], sentence: str) -> list[str]:
    known = [name for name in _ESTIMATES if not math.isnan(figures.get(name, math.nan))]
    text = ", and ".join(f"{number(figures[name])} {_ESTIMATES[name]}" for name in known)
    return [sentence.format(text)] if known else []


def _comment(notes: list[str]) -> DataValue:
    """For every value, since DHIS2 shows each on its own. What changes the value comes first."""
    text = " ".join(notes)
    if len(text) > MAX_COMMENT:
        text = text[: MAX_COMMENT - len(CUT_SHORT)] + CUT_SHORT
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
    if normalised(cell) not in KINDS:
        raise Refusal(
            "{kind} is not a kind. Choose from {choices}.",
            code="unknown_mapping_kind",
            kind=quoted(cell),
            choices=", ".join(KINDS),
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
