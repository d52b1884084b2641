"""The raw files of the WHO Mortality Database: a row for each cause, a column for each age."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import pairwise
from math import isclose

from core.ages import END_OF_LIFE, UNKNOWN_AGE, Age, days_in
from core.errors import Refusal, quoted
from core.icd10.cause_lists import built_in_lists
from core.sexes import UNKNOWN_SEX, parse_sex
from core.tables import Column, Row, Table, cells, read_table
from core.tables.header import Header
from mortality.imports.layouts.nesting import ALL_CAUSES, Unnester
from mortality.imports.layouts.plain import DeathKey, PopulationKey, parse_cause
from mortality.imports.selection import Reading, RowFilter, Selection
from mortality.tabulation.caveats.wording import number

NAME = "WHO Mortality Database"
DEATH_HEADINGS = ("Country", "Year", "List", "Cause", "Sex", "Deaths1")
POPULATION_HEADINGS = ("Country", "Year", "Sex", "Pop1")

# The day of age at which each of columns 2 to 25 begins, and each of the infant columns.
_STARTS = [days_in(years) for years in (0, 1, 2, 3, 4, *range(5, 100, 5))]
_INFANT_STARTS = [0, 1, 7, 28]
_INFANCY = Age.years(0, 0)
_LIST_1_SUBTOTALS = {
    "1000": ALL_CAUSES, "1001": "A00-B99", "1026": "C00-D48", "1048": "D50-D89", "1051": "E00-E90",
    "1055": "F00-F99", "1058": "G00-G99", "1064": "I00-I99", "1072": "J00-J99", "1078": "K00-K93",
    "1084": "N00-N99", "1087": "O00-O99", "1095": "V01-Y98",
}  # fmt: skip

Bands = dict[Age, float]


def read_deaths(header: Header, selection: Selection) -> Reading[DeathKey, float]:
    labels = [Column("list", cells.identifier), Column("cause", cells.identifier)]
    table = _read(header, selection, [*labels, *_counts("deaths", 26), *_counts("im_deaths", 4)])
    groups: dict[tuple[int, str], dict[str, tuple[Row, Bands]]] = defaultdict(dict)
    for row in table.rows:
        group = groups[row["year"], row["sex"]]
        try:
            cause = _cause(row["list"], row["cause"])
            first = next(iter(group.values()), (row,))[0]
            if first["list"] != row["list"]:
                raise Refusal(
                    "Row {row} gives this year in another list. Choose one with --where "
                    "list={list}.",
                    code="year_in_two_lists",
                    row=first.number,
                    list=row["list"],
                )
            if cause in group:
                raise Refusal(
                    "Row {row} has this year, sex and cause too.",
                    code="repeated_row",
                    row=group[cause][0].number,
                )
            group[cause] = row, _bands(row, "deaths")
        except Refusal as refusal:
            table.reject(row, refusal.field or "cause", refusal.message)

    nesting, counts = Unnester(), {}
    for (year, sex), group in groups.items():
        for cause, age, deaths in _unnested(group, nesting):
            counts[DeathKey(year, None, sex, age.start, age.end, cause)] = deaths
    table.notes += nesting.notes()
    return Reading(NAME, table, counts)


def read_population(header: Header, selection: Selection) -> Reading[PopulationKey, float]:
    table = _read(header, selection, _counts("pop", 26))
    counts, left_out = {}, 0.0
    first_rows: dict[tuple[int, str], Row] = {}
    by_sex = {row["year"] for row in table.rows if row["sex"] != UNKNOWN_SEX}
    for row in table.rows:
        try:
            if (first := first_rows.setdefault((row["year"], row["sex"]), row)) is not row:
                raise Refusal(
                    "Row {row} has this year and sex too. Keep one.",
                    code="repeated_row",
                    row=first.number,
                )
            bands = _bands(row, "pop")
        except Refusal as refusal:
            table.reject(row, refusal.field, refusal.message)
            continue
        for age, people in bands.items():
            no_sex = row["sex"] == UNKNOWN_SEX and row["year"] in by_sex
            if no_sex or (not age.known and len(bands) > 1):
                left_out += people
            else:
                counts[PopulationKey(row["year"], None, row["sex"], age.start, age.end)] = people
    if left_out:
        table.notes.append(f"People of unknown age or sex were left out: {number(left_out)}.")
    return Reading(NAME, table, counts)


def _counts(prefix: str, last: int) -> list[Column]:
    parse = cells.count if prefix == "pop" else cells.whole_count
    return [Column(f"{prefix}{n}", parse, required=False) for n in range(1, last + 1)]


def _read(header: Header, selection: Selection, columns: list[Column]) -> Table:
    rows = RowFilter(header, {})
    rows.choose("country", selection.country, ["Country"])
    rows.narrow(selection.where)
    if selection.year:
        rows.choose("year", selection.year, ["Year"])
    parts = [name for name in ("Admin1", "SubDiv") if rows.has(name) and rows.fills(name)]
    for name in parts:
        rows.keep_unfilled(name)
    columns = [Column("year", cells.year), Column("sex", parse_sex), *columns]
    table = read_table(rows.sheet(), columns)
    if parts and not selection.where:
        advice = f"Import one with --where {parts[0].lower()}=CODE."
        if not table.read:
            raise Refusal(
                "The file has only parts of this country. {advice}",
                code="only_parts_of_country",
                field="where",
                advice=advice,
            )
        table.notes.append(f"Rows for parts of the country were left out. {advice}")
    return table


@cache
def _cause(list_number: str, cause: str) -> str:
    if list_number.upper() in ("103", "104", "10M"):
        return ALL_CAUSES if cause.upper() == "AAA" else parse_cause(cause)
    if list_number != "101":
        raise Refusal(
            "List {list} is not read. Choose years in list 101, 103, 104 or 10M.",
            code="unread_who_list",
            field="list",
            list=quoted(list_number),
        )
    if cause in _LIST_1_SUBTOTALS:
        return _LIST_1_SUBTOTALS[cause]
    entries = built_in_lists()["who-list1"].entries
    if ranges := " ".join(entry.icd10 for entry in entries if entry.cause == cause):
        return parse_cause(ranges)
    raise Refusal(
        "{cause} is not in Mortality List 1. Its subtotal keeps its deaths.",
        code="not_in_who_list",
        cause=quoted(cause),
    )


def _merged(starts: Sequence[int], counts: Sequence[float | None], end: int) -> Bands:
    """A blank column belongs to the filled one before it."""
    filled = [(start, n) for start, n in zip(starts, counts, strict=True) if n is not None]
    return {Age(start, stop): n for (start, n), (stop, _) in pairwise([*filled, (end, 0)])}


def _bands(row: Row, prefix: str) -> Bands:
    total, *by_age, unknown = (row[f"{prefix}{n}"] for n in range(1, 27))
    bands = _merged(_STARTS, by_age, END_OF_LIFE)
    if total is None and not bands:
        raise Refusal("The row has no counts. Fill them in.", code="no_counts", field=f"{prefix}1")
    parts = sum(bands.values()) + (unknown or 0)
    rest = 0 if total is None else total - parts
    # Populations are rounded column by column.
    if prefix == "pop" and isclose(parts, parts + rest, rel_tol=0.01):
        rest = 0
    if rest < -1e-6:
        raise Refusal(
            "The ages sum to {parts}, more than the total of {total}. Correct one of them.",
            code="ages_exceed_total",
            field=f"{prefix}1",
            parts=number(parts),
            total=number(total),
        )
    bands[UNKNOWN_AGE] = bands.get(UNKNOWN_AGE, 0) + (unknown or 0) + max(round(rest, 6), 0)
    return bands


def _unnested(
    group: dict[str, tuple[Row, Bands]], nesting: Unnester
) -> Iterator[tuple[str, Age, float]]:
    if len({tuple(bands) for _, bands in group.values()}) > 1:
        # Rows merged differently can be compared only over all ages.
        totals = {cause: sum(bands.values()) for cause, (_, bands) in group.items()}
        for cause, own in nesting.own_deaths(totals).items():
            row, bands = group[cause]
            for age, deaths in (bands if isclose(own, totals[cause]) else {Age(): own}).items():
                yield from _with_infant_ages(row, cause, age, deaths)
        return
    for age in next(iter(group.values()))[1]:
        at_age = {cause: bands[age] for cause, (_, bands) in group.items()}
        for cause, deaths in nesting.own_deaths(at_age).items():
            yield from _with_infant_ages(group[cause][0], cause, age, deaths)


def _with_infant_ages(
    row: Row, cause: str, age: Age, deaths: float
) -> Iterator[tuple[str, Age, float]]:
    """The infant columns divide age 0. They are used only where they sum to it."""
    bands = {age: deaths}
    if age == _INFANCY:
        infants = _merged(_INFANT_STARTS, [row[f"im_deaths{n}"] for n in range(1, 5)], age.end)
        if infants and isclose(sum(infants.values()), deaths):
            bands = {age: 0} | infants
    return ((cause, band, count) for band, count in bands.items())
