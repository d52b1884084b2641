"""What gives a group its fraction: prevalence, an impact ratio, or the table `fractions`.

That table holds SAFs from a survey, for the costs of all causes together. A row of costs cannot
overlap another of its service, so what takes a given fraction never also takes a relative risk.
"""

from collections import defaultdict
from dataclasses import dataclass
from typing import Final, Self

from core.errors import Refusal, quoted
from core.icd10.ranges import parse_ranges
from costing.engine.cells import Cell
from costing.engine.fractions import NOT_GIVEN, SMOKERS, BySmoking, Fraction
from costing.engine.problems import refusal_in
from costing.engine.rows import FractionRow, Record
from costing.engine.strata import Stratum, StratumTable
from costing.engine.study import StudyInputs

IMPACT_RATIOS = "impact_ratios"
FRACTIONS = "fractions"
# The key by which a row that was taken in names its analysis.
ORIGIN: Final = "analysis"
ALL_CAUSES = parse_ranges("A00-Z99")


@dataclass(frozen=True)
class Exposure:
    """`key` names the table and row. `errors` are standard errors, as proportions."""

    key: tuple
    proportions: BySmoking
    sample_size: float | None = None
    errors: BySmoking = NOT_GIVEN


def exposures_in(study: StudyInputs, table: str) -> StratumTable[Exposure]:
    rows = study.tables.get(table, [])
    return StratumTable(table, ((Stratum.of(row), _exposure(table, row)) for row in rows))


def _exposure(table: str, row: Record) -> Exposure:
    key = table, Stratum.of(row)
    if table == IMPACT_RATIOS:
        # The ratio is the share of current smokers that would do the same harm, so it stands
        # for former smokers too.
        return Exposure(key, BySmoking(row["ratio"], 0.0, row["ratio"]))
    return Exposure(key, _shares(row, "_pct"), row.get("sample_size"), _shares(row, "_se_pct"))


def _shares(row: Record, ending: str) -> BySmoking:
    percents = (row.get(kind + ending) for kind in SMOKERS)
    return BySmoking(*(None if percent is None else percent / 100 for percent in percents))


@dataclass(frozen=True)
class GivenFraction:
    """One row, in proportions. `limits` are the 95% limits of the total."""

    component: str
    service: str
    stratum: Stratum
    fraction: Fraction
    limits: tuple[float, float] | None
    analysis: str = ""

    @classmethod
    def of(cls, row: FractionRow) -> Self:
        total, current, former = row["saf_pct"] / 100, row["current_pct"], row["former_pct"]
        fraction = Fraction(total)
        if current is not None and former is not None:
            # Rounded parts are made to sum to the whole.
            gap = (total - (current + former) / 100) / 2
            fraction = Fraction(total, current / 100 + gap, former / 100 + gap)
        lower, upper = row["saf_lower_pct"], row["saf_upper_pct"]
        limits = None if lower is None or upper is None else (lower / 100, upper / 100)
        scope = row["component"], row["service"], Stratum.of(row)
        return cls(*scope, fraction, limits, row.get(ORIGIN, ""))

    def applied(self, keep_negative: bool) -> Fraction:
        if self.fraction.total >= 0 or keep_negative:
            return self.fraction
        return Fraction(0.0) if self.fraction.current is None else Fraction(0.0, 0.0, 0.0)


class GivenFractions:
    """Those of one component. A service's own rows come before the rows for any service."""

    def __init__(self, study: StudyInputs, component: str) -> None:
        rows = defaultdict(list)
        for given in map(GivenFraction.of, study.tables.get(FRACTIONS, [])):
            if given.component == component:
                rows[given.service].append((given.stratum, given))
        self._tables = {service: StratumTable(FRACTIONS, own) for service, own in rows.items()}

    def are_for(self, cell: Cell) -> bool:
        return cell.codes == ALL_CAUSES and bool(self._tables_for(cell))

    def find(self, cell: Cell) -> GivenFraction | None:
        """None for an age that no row reaches. A gap within their ages is refused."""
        tables, stratum = self._tables_for(cell), cell.stratum
        for table in tables:
            if any(own.overlaps(stratum) for own, _ in table.rows):
                try:
                    return table.value_for(stratum)
                except Refusal as refusal:
                    raise _of_analysis(table, stratum) or refusal from None
        for table in tables:
            if any(own.age.overlaps(stratum.age) for own, _ in table.rows):
                raise _of_analysis(table, stratum) or refusal_in(
                    FRACTIONS, f"no row covers {stratum}. Add one, or remove those costs."
                )
        return None

    def _tables_for(self, cell: Cell) -> list[StratumTable[GivenFraction]]:
        services = dict.fromkeys((cell.service, ""))
        return [self._tables[service] for service in services if service in self._tables]


def _of_analysis(table: StratumTable[GivenFraction], stratum: Stratum) -> Refusal | None:
    """Rows from an analysis are in no sheet that the user can edit, so the costs must fit them."""
    rows = [given for _, given in table.rows]
    if not rows[0].analysis:
        return None
    own = [given for given in rows if given.stratum.sex == stratum.sex]
    names = " and ".join(dict.fromkeys(quoted(given.analysis) for given in own or rows))
    costs = f"The {rows[0].component} costs of all causes for {stratum}"
    if not own:
        return Refusal(
            f"{costs} have no fraction: the analysis {names} gives none for that sex. "
            "Remove those costs, or run the analysis with both sexes."
        )
    bands = ", ".join(age.label for age in sorted({given.stratum.age for given in own}))
    return Refusal(
        f"{costs} fit no one age band of the analysis {names}. Give them in its bands ({bands}) "
        "or narrower ones, or run the analysis again with the bands of your costs."
    )
