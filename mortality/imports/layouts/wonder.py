"""Deaths and population from a CDC WONDER export, summed over groups such as race."""

import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from core.ages import UNKNOWN_AGE, parse_age
from core.errors import Refusal, listed, quoted
from core.icd10.ranges import parse_ranges
from core.sexes import UNKNOWN_SEX, parse_sex
from core.tables import Column, Row, Table, cells, read_table
from core.tables.delimited import clean
from core.tables.grid import Cells
from core.tables.header import Header, heading_key
from core.tables.layouts import edited, rows_below
from mortality.imports.layouts.nesting import ALL_CAUSES, Unnester
from mortality.imports.layouts.plain import DeathKey, PopulationKey, parse_cause
from mortality.imports.selection import Question, Reading, RowFilter, Selection

NAME = "CDC WONDER"
HEADINGS = ("Notes", "Deaths", "Population", "Crude Rate")

_NO_FIGURE = {"suppressed", "not applicable", "missing", "not available"}
_ROLES = {
    "age": re.compile("agegroups$|singleyearages$"),
    "sex": re.compile("^(gender|sex)$"),
    "year": re.compile("^year$"),
    "cause": re.compile("icd|causeofdeath|leadingcauses"),
}
# These divide the living. Place of death, intent and the like divide only the deaths.
_OF_PEOPLE = re.compile("race|hispanic|state|county|region|division|urbanization", re.IGNORECASE)
_RANGES = re.compile(r"\((\*?[A-Z]\d\d[^()]*)\)$")
# The one row of NCHS's List of 113 Selected Causes whose label gives no codes.
_RESIDUAL_OF_113 = (
    "D65-E07 E15-E34 E65-F99 G04-G14 G23-G25 G31-H93 K00-K22 K29-K31 K50-K66 K71-K72 K75-K76 "
    "K83-M99 N13.0-N13.5 N13.7-N13.9 N14 N15.0 N15.8-N15.9 N20-N23 N28-N39 N41-N64 N80-N98"
)


@dataclass
class _Export:
    """`causes` and `others` are headings. `period` is what the footer says of the years."""

    table: Table
    causes: list[str]
    others: list[str]
    period: str
    hides_rows: bool
    by_infant_age: bool

    def is_total(self, row: Row) -> bool:
        return row["notes"].casefold() == "total"

    def has_every_label(self, row: Row) -> bool:
        """False for a total over anything but cause."""
        labels = [*self.others, *self.table.present & {"age", "sex", "year"}]
        return all(row[name] is not None for name in labels)

    def only_year(self) -> int | None:
        return int(self.period) if re.fullmatch(r"\d{4}", self.period) else None


def read_deaths(header: Header, selection: Selection) -> Reading[DeathKey, float]:
    export = _read_export(header, selection)
    table, year = export.table, _year_of_all_rows(export, selection)
    groups: dict[tuple[Any, ...], dict[str, float]] = defaultdict(dict)
    first_rows: dict[tuple[Any, ...], Row] = {}
    suppressed = []
    for row in filter(export.has_every_label, table.rows):
        group = _stratum_of(row, year), *(row[name] for name in export.others)
        labels = tuple(row[name] for name in export.causes)
        try:
            if (first := first_rows.setdefault((group, labels), row)) is not row:
                raise Refusal(
                    "This repeats row {row}, and is counted once.",
                    code="repeated_row",
                    row=first.number,
                )
            cause = _narrowest_cause(export, row)
        except Refusal as refusal:
            table.reject(row, "cause", refusal.message)
            continue
        if row["deaths"] is None:
            suppressed.append(f"{row.number} ({_described(row)})")
        else:
            # A chapter of one block has the same range as that block.
            groups[group][cause] = max(row["deaths"], groups[group].get(cause, 0))

    nesting = Unnester()
    counts: dict[DeathKey, float] = defaultdict(float)
    for (stratum, *_), by_cause in groups.items():
        for cause, deaths in nesting.own_deaths(by_cause).items():
            counts[DeathKey._make((*stratum, cause))] += deaths
    table.notes += nesting.notes() + _summed(export, export.others)
    if suppressed:
        table.notes.append(
            f"Deaths are suppressed, so unknown, in {len(suppressed):,} of the rows: "
            f"{listed(suppressed)}. Each hides up to 9 deaths, which tables lack unless a total "
            "holds them."
        )
    if export.hides_rows:
        table.notes.append("The export leaves out any rows of 1 to 9 deaths.")
    if not export.causes:
        table.notes.append("The export is not grouped by cause, so its deaths are uncoded.")
    return Reading(NAME, table, dict(counts))


def read_population(header: Header, selection: Selection) -> Reading[PopulationKey, float]:
    export = _read_export(header, selection)
    table, year = export.table, _year_of_all_rows(export, selection)
    if export.by_infant_age:
        raise Refusal(
            "Beside infant ages WONDER gives births. Export ten-year age groups.",
            code="births_for_population",
        )
    if "year" not in table.present and not year:
        raise Question(
            "{file} sums the years {period}. Give --year, the same for its deaths and its "
            "population, to store them under that year.",
            code="year_required",
            field="year",
            file=table.name,
            period=export.period or "of its query",
        )
    of_people = list(filter(_OF_PEOPLE.search, export.others))
    # Each cause repeats its group's population, which is counted once.
    found: dict[PopulationKey, dict[tuple[str, ...], float]] = defaultdict(dict)
    for row in filter(export.has_every_label, table.rows):
        if row["age"] == UNKNOWN_AGE:
            continue
        groups = found[PopulationKey._make(_stratum_of(row, year))]
        group, people = tuple(row[name] for name in of_people), row["population"]
        if people is not None and groups.setdefault(group, people) != people:
            table.reject(row, "population", "An earlier row gives this group another population.")
    everyone = {group for groups in found.values() for group in groups}
    counts = {k: sum(g.values()) for k, g in found.items() if g and g.keys() == everyone}
    table.notes += _summed(export, of_people)
    if missing := sorted(found.keys() - counts.keys()):
        table.notes.append(
            "The population is not applicable, or not given for every group, for "
            f"{listed(f'{key.sex} {key.age.label} in {key.year}' for key in missing)}. "
            "These have no rates until you import it from elsewhere."
        )
    return Reading(NAME, table, counts)


def _read_export(header: Header, selection: Selection) -> _Export:
    headings = _dimensions(header)
    rows = RowFilter(header, selection.where)
    if selection.year and headings["year"]:
        rows.choose("year", selection.year, headings["year"])
    end, footer = _footer(header)
    figures = {header.places["Deaths"], header.places["Population"]}

    def edit(number: int, row: Cells) -> Cells:
        if number >= end or not rows.keeps(row):
            return ()
        cut = [""] * (header.width - len(row)) if row and clean(row[0]) == "Total" else []
        return (
            *(
                "" if at in figures and clean(cell).casefold() in _NO_FIGURE else cell
                for at, cell in enumerate(row)
            ),
            *cut,
        )

    parsers: dict[str, Callable[[str], object]] = {
        "age": parse_age,
        "sex": parse_sex,
        "year": _year,
    }
    texts = [*headings["other"], *headings["cause"], *(f"{c} Code" for c in headings["cause"])]
    columns = [
        Column("notes", blank="", free_text=True),
        Column("deaths", cells.whole_count, required=False),
        Column("population", cells.whole_count, required=False),
        *(Column(name, required=False, free_text=True) for name in texts),
        *(
            Column(role, parse, required=False, aliases=headings[role], free_text=True)
            for role, parse in parsers.items()
        ),
    ]
    table = read_table(edited(header, edit), columns)
    period = re.search(r"^Year(?:/Month)?: *(.+)", footer, re.MULTILINE)
    period = period or re.search(r"^Dataset:.*?(\d{4}-\d{4})", footer, re.MULTILINE)
    export = _Export(
        table,
        causes=headings["cause"],
        others=headings["other"],
        period=period[1].strip() if period else "",
        hides_rows="Show Suppressed: False" in footer,
        by_infant_age=any("infant" in name.casefold() for name in headings["age"]),
    )
    for row in table.rows:
        if not export.is_total(row) and not export.has_every_label(row):
            table.reject(row, None, "A label of this row is empty. Fill it in.")
    return export


def _stratum_of(row: Row, year: int | None) -> tuple[int | None, None, str, int, int]:
    age = row["age"] or UNKNOWN_AGE
    return row["year"] or year, None, row["sex"] or UNKNOWN_SEX, age.start, age.end


def _year(text: str) -> int:
    """Recent years are written `2024 (provisional)`."""
    return cells.year(text.partition("(")[0])


def _dimensions(header: Header) -> dict[str, list[str]]:
    """Whatever an export is grouped by has a second column, of codes."""
    keys = set(map(heading_key, header.cells))
    found: dict[str, list[str]] = {role: [] for role in (*_ROLES, "other")}
    for heading in map(clean, header.cells):
        key = heading_key(heading)
        if key.startswith(("mcd", "multiplecause")):
            raise Refusal(
                "{heading} counts a death once for each cause on its certificate. Export by "
                "underlying cause.",
                code="multiple_causes",
                heading=quoted(heading),
            )
        role = next((role for role, name in _ROLES.items() if name.search(key)), "other")
        if f"{key}code" in keys or role in ("age", "sex", "year"):
            found[role].append(heading)
    if len(found["age"]) > 1:
        raise Refusal(
            "{file} is grouped by age twice. Export it with one kind of age.",
            code="grouped_by_age_twice",
            file=header.name,
        )
    return found


def _footer(header: Header) -> tuple[float, str]:
    """The number of the row where the notes begin, and their text."""
    end = float("inf")
    lines: list[str] = []
    for number, row in enumerate(rows_below(header), header.number + 1):
        if lines or (row and clean(row[0]) == "---"):
            end = min(end, number)
            lines.append(" ".join(map(clean, row)))
    return end, "\n".join(lines)


def _year_of_all_rows(export: _Export, selection: Selection) -> int | None:
    if "year" in export.table.present:
        return None
    if (only := export.only_year()) and selection.year in (None, only):
        return only
    if only:
        raise Refusal(
            "The export is of {year}. Leave out --year.", code="other_year", field="year", year=only
        )
    stored = selection.year or "no year; give --year to have rates"
    period = export.period or "not stated"
    export.table.notes.append(f"The export's years ({period}) are stored together under {stored}.")
    return selection.year


def _narrowest_cause(export: _Export, row: Row) -> str:
    causes = [_cause(row[name], row[f"{name} Code"] or "") for name in export.causes if row[name]]
    if export.causes and not causes and not export.is_total(row):
        raise Refusal("The cause is empty. Fill it in.", code="empty_cause")
    return min(causes, key=lambda cause: parse_ranges(cause).width, default=ALL_CAUSES)


@lru_cache(maxsize=16384)
def _cause(label: str, code: str) -> str:
    if code == "GR113-111":
        return parse_cause(_RESIDUAL_OF_113)
    if not code.startswith("GR"):
        return parse_cause(code.replace("*", "")) or _no_codes(label)
    match = _RANGES.search(label)
    return parse_cause(match[1].replace("*", "")) if match else _no_codes(label)


def _no_codes(label: str) -> str:
    raise Refusal(
        "{label} gives no ICD-10 codes. Add them in brackets after its name.",
        code="cause_without_codes",
        label=quoted(label),
    )


def _described(row: Row) -> str:
    age = row["age"] and f"age {row['age'].label}"
    return " ".join(str(label) for label in (row["year"], row["sex"], age) if label) or "all"


def _summed(export: _Export, headings: list[str]) -> list[str]:
    values = {name: {row[name] for row in export.table.rows} - {None} for name in headings}
    return [
        f"Rows were summed over {name}: {listed(sorted(found))}. To take one, give "
        f'--where "{name}={min(found)}".'
        for name, found in values.items()
        if len(found) > 1
    ]
