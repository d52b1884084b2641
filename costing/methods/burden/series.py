"""A study's tables over years or areas, with ICD revisions bridged and prevalence filled in."""

from bisect import bisect
from collections import defaultdict
from collections.abc import Sequence
from functools import partial

from core.errors import Refusal
from core.icd10.ranges import CodeRanges, parse_ranges
from core.tables import Column
from costing.engine.problems import fault_in, refusal_in, refuse
from costing.engine.rows import Record
from costing.engine.strata import Stratum
from costing.inputs.columns import TABLES, check_row
from costing.inputs.declarations import Input
from costing.methods.method import at_most, described, grouped, overlaps

MAX_RISK_ROWS = 2000
# These serve a study's simulation. Reading them here would suggest that an interval uses them.
_OF_PRECISION = ("sample_size", "sample_deaths", "_se_pct", "_lower", "_upper")
SHARES = ("current_pct", "former_pct", "ever_pct")
OUTSIDE_SURVEYS = HOLD, EXTEND, REFUSE = ("hold", "extend", "refuse")
SURVEYED, INTERPOLATED, HELD, EXTENDED = ("surveyed", "interpolated", "held", "extended")


def study_columns(table: str, *, without: Sequence[str] = ()) -> list[Column]:
    return [
        column
        for column in TABLES[table]
        if column.name not in without and not column.name.endswith(_OF_PRECISION)
    ]


def study_input(table: str, help: str, *leading: Column, required: bool = True) -> Input:
    columns = [*leading, *study_columns(table)]
    return Input(table, columns, help, required, check=partial(check_row, table))


class Comparability:
    """A ratio is deaths by the new rules over deaths by the old; its year is the new's first."""

    def __init__(self, rows: list[Record], reference_year: int) -> None:
        at_most(MAX_RISK_ROWS, "comparability", len(rows))
        refuse(overlaps("comparability", rows, by="year", like="relative_risks"))
        self._reference = reference_year
        self._changes = {
            year: sorted(
                ((parse_ranges(row["icd10"]), row["ratio"]) for row in own),
                key=lambda pair: pair[0].width,
            )
            for year, own in grouped(rows, "year").items()
        }
        self._found: dict[tuple[int, CodeRanges], float] = {}

    def factor(self, year: int, codes: CodeRanges) -> float:
        factor = 1.0
        for change in self._changes:
            if year < change <= self._reference:
                factor *= self._ratio(change, codes)
            elif self._reference < change <= year:
                factor /= self._ratio(change, codes)
        return factor

    def _ratio(self, change: int, codes: CodeRanges) -> float:
        if (change, codes) not in self._found:
            holding = (ratio for own, ratio in self._changes[change] if codes.within(own))
            if (ratio := next(holding, None)) is None:
                raise refusal_in(
                    "comparability",
                    f"no row for {change} covers {codes.text}. "
                    "Add one, with a ratio of 1 if the revision changed nothing.",
                )
            self._found[change, codes] = ratio
        return self._found[change, codes]


class Surveys:
    """Each group of people has its own series, so a survey may leave a group out."""

    def __init__(self, rows: list[Record], outside: str) -> None:
        self._outside = outside
        self._series: dict[Stratum, dict[int, Record]] = defaultdict(dict)
        refuse(overlaps("prevalence", rows, by="year"))
        for row in sorted(rows, key=lambda row: row["year"]):
            self._series[Stratum.of(row)][row["year"]] = row
        groups = [next(iter(series.values())) for series in self._series.values()]
        refuse(
            fault_in(
                "prevalence", f"{fault.problem.message} Every survey needs the same age bands."
            )
            for fault in overlaps("prevalence", groups)
        )

    def prevalence(self, year: int) -> list[Record]:
        """Rows of a study's table, each with the `basis` of its figures."""
        return [self._at(series, year) | {"year": year} for series in self._series.values()]

    def _at(self, series: dict[int, Record], year: int) -> Record:
        if year in series:
            return series[year] | {"basis": SURVEYED}
        years, rows = list(series), list(series.values())
        after = bisect(years, year)
        if 0 < after < len(years):
            return _on_line(rows[after - 1], rows[after], year) | {"basis": INTERPOLATED}
        nearest = rows[-1] if after else rows[0]
        if self._outside == HOLD:
            return nearest | {"basis": HELD}
        if self._outside == REFUSE or len(rows) == 1:
            raise refusal_in(
                "prevalence",
                f"{year} is outside the surveys of {described(nearest)}. "
                "Add a survey, or set outside_surveys to hold.",
            )
        row = _on_line(rows[-2] if after else rows[1], nearest, year)
        try:
            check_row(
                "prevalence", row | ({} if row["current_pct"] is None else {"ever_pct": None})
            )
        except Refusal:
            raise refusal_in(
                "prevalence",
                f"extended to {year}, that of {described(nearest)} leaves 0-100%. "
                "Add a survey, or set outside_surveys to hold.",
            ) from None
        return row | {"basis": EXTENDED}


def _on_line(one: Record, other: Record, year: int) -> Record:
    """A share that either survey lacks is unknown."""
    way = (year - one["year"]) / (other["year"] - one["year"])
    return one | {
        name: None if start is None or end is None else start + way * (end - start)
        for name, start, end in zip(SHARES, _shares(one), _shares(other), strict=True)
    }


def _shares(row: Record) -> tuple[float | None, ...]:
    current, former, ever = (row[name] for name in SHARES)
    if ever is None and None not in (current, former):
        ever = current + former
    return current, former, ever
