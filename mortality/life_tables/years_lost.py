"""Years of life lost: what a death in an age band is taken to lose, and the sums by cause."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from itertools import pairwise

from core.ages import END_OF_LIFE, Age, parse_age
from core.icd10.cause_lists import UNCODED
from mortality.life_tables.chiang import Line, fraction_lived, width_of, years_of
from mortality.tabulation.result import MortalityTable, Row

COLUMNS = ("cause", "cause_title", "deaths", "years_lost", "share", "years_per_death")
WHO_CITATION = (
    "WHO Global Health Estimates, as tabulated in Martinez R and others, "
    "Int J Epidemiol 2019;48:1367-76"
)
YEARS_INTO_OPEN_BAND = 5
# Years left at each exact age from 0 to 105.
WHO_STANDARD = (
    91.94, 91.00, 90.01, 89.01, 88.02, 87.02, 86.02, 85.02, 84.02, 83.03,
    82.03, 81.03, 80.03, 79.03, 78.04, 77.04, 76.04, 75.04, 74.05, 73.05,
    72.06, 71.06, 70.07, 69.07, 68.08, 67.08, 66.09, 65.09, 64.10, 63.11,
    62.11, 61.12, 60.13, 59.13, 58.14, 57.15, 56.16, 55.17, 54.18, 53.19,
    52.20, 51.21, 50.22, 49.24, 48.25, 47.27, 46.28, 45.30, 44.32, 43.34,
    42.36, 41.38, 40.41, 39.43, 38.46, 37.49, 36.52, 35.55, 34.58, 33.62,
    32.65, 31.69, 30.73, 29.77, 28.82, 27.86, 26.91, 25.96, 25.02, 24.08,
    23.15, 22.23, 21.31, 20.40, 19.51, 18.62, 17.75, 16.89, 16.05, 15.22,
    14.41, 13.63, 12.86, 12.11, 11.39, 10.70, 10.03, 9.38, 8.76, 8.16,
    7.60, 7.06, 6.55, 6.07, 5.60, 5.13, 4.65, 4.18, 3.70, 3.24,
    2.79, 2.36, 1.94, 1.59, 1.28, 1.02,
)  # fmt: skip


def against_standard(age: Age) -> float:
    into = YEARS_INTO_OPEN_BAND if age.end == END_OF_LIFE else fraction_lived(age) * width_of(age)
    whole, part = divmod(years_of(age.start) + into, 1)
    if whole >= len(WHO_STANDARD) - 1:
        return WHO_STANDARD[-1]
    return _between(WHO_STANDARD[int(whole)], WHO_STANDARD[int(whole) + 1], part)


def against_own(lines: Sequence[Line]) -> dict[Age, float]:
    """In the open band the table's death rate is constant, and so is life expectancy."""
    closed = {
        line.age: _between(line.life_expectancy, older.life_expectancy, fraction_lived(line.age))
        for line, older in pairwise(lines)
    }
    return closed | {lines[-1].age: lines[-1].life_expectancy}


def by_cause(
    table: MortalityTable, loss_at: Callable[[str, Age], float | None]
) -> tuple[list[Row], float]:
    """A row for each cause, and the deaths left out because no loss is known at their age."""
    deaths: dict[tuple[str, str], float] = defaultdict(float)
    years: dict[tuple[str, str], float] = defaultdict(float)
    left_out = 0.0
    for row in table.rows:
        loss = loss_at(row["sex"], parse_age(row["age"]))
        if loss is None:
            left_out += row["deaths"]
        elif row["deaths"]:
            cause, count = (row["cause"], row["cause_title"]), _estimated_deaths(row)
            deaths[cause] += count
            years[cause] += count * loss
    coded = sum(lost for (name, _), lost in years.items() if name != UNCODED.name)
    rows = []
    for cause in sorted(years, key=lambda each: (each[0] == UNCODED.name, -years[each])):
        share = None if cause[0] == UNCODED.name else years[cause] / coded
        figures = deaths[cause], years[cause], share, years[cause] / deaths[cause]
        rows.append(dict(zip(COLUMNS, (*cause, *figures), strict=True)))
    return rows, left_out


def _estimated_deaths(row: Row) -> float:
    """Weighted, and divided by completeness, where the settings ask for either."""
    return row.get("adjusted_deaths") or row.get("weighted_deaths") or row["deaths"]


def _between(first: float, second: float, part: float) -> float:
    return first + part * (second - first)
