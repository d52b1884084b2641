"""Finding a study's percentages that were typed as fractions: 0.35 for 35%.

Few women smoke in many countries, so a figure under 1% is judged by its company.
"""

from collections.abc import Iterator

from core.ages import Age
from core.sexes import FEMALE, MALE
from costing.engine.rows import Record
from costing.engine.strata import Stratum
from costing.engine.study import StudyInputs
from mortality.statistics.plausibility import decimals, doubt

ADVICE = "If 0.35 was meant as 35%, write 35."
# Surveys report one decimal, so a real prevalence is seldom written as less.
LOWEST_REPORTED = 0.1
# A fraction is a hundredth of what was meant, and the next age band is rarely far from that.
TIMES_BELOW = 40
ADULTS, MIDDLE_AGED, WORKERS = Age.years(20, 79), Age.years(35, 79), Age.years(20, 64)
BOTH = (MALE, FEMALE)
# Each table and column, the ages that are judged, and the sexes in which it is never under 1%.
COLUMNS: tuple[tuple[str, str, Age, tuple[str, ...]], ...] = (
    ("prevalence", "current_pct", ADULTS, (MALE,)),
    ("prevalence", "ever_pct", ADULTS, (MALE,)),
    ("smokeless_prevalence", "current_pct", ADULTS, ()),
    ("smokeless_prevalence", "ever_pct", ADULTS, ()),
    ("second_hand", "exposed_pct", Age(), BOTH),
    ("fire_deaths", "smoking_pct", ADULTS, BOTH),
    ("work_loss", "employed_pct", WORKERS, BOTH),
    ("earnings", "employed_pct", WORKERS, BOTH),
    ("earnings", "housekeeping_pct", WORKERS, (FEMALE,)),
)
_OF_TOBACCO = ("current_pct", "former_pct", "ever_pct")

Shares = list[tuple[Stratum, float]]


def fraction_doubts(given: StudyInputs) -> Iterator[str]:
    for table in dict.fromkeys(table for table, *_ in COLUMNS):
        rows = given.tables.get(table, [])
        if 0 < _highest(rows, *_OF_TOBACCO) < 1:
            where = "" if table == "prevalence" else f" in the table {table}"
            yield f"Every prevalence{where} is under 1%. {ADVICE}"
        elif cases := list(_cases(table, rows)):
            yield doubt(
                f"Some percentages in the table {table} look like fractions.", ADVICE, cases
            )
    mothers = _highest(given.tables.get("maternal_smoking", []), "current_pct")
    women = [row for row in given.tables.get("prevalence", []) if row["sex"] == FEMALE]
    smoking = _highest(women, "current_pct")
    if 0 < mothers < 1 and (
        mothers < LOWEST_REPORTED <= smoking or mothers * TIMES_BELOW < smoking
    ):
        yield (
            f"The prevalence in the table maternal_smoking, {mothers:g}%, looks like a fraction "
            f"beside women's {smoking:g}%. {ADVICE}"
        )


def _highest(rows: list[Record], *columns: str) -> float:
    return max((row.get(name) or 0 for row in rows for name in columns), default=0)


def _cases(table: str, rows: list[Record]) -> Iterator[str]:
    former = {Stratum.of(row): row.get("former_pct") or 1 for row in rows}
    for _, column, ages, common_in in (each for each in COLUMNS if each[0] == table):
        shares = [(Stratum.of(row), row[column]) for row in rows if row.get(column)]
        for sex in BOTH:
            for own, share in _suspects(shares, sex, ages, sex in common_in, column):
                also = f", former_pct {former[own]:g}" if former[own] < 1 else ""
                yield f"{own}: {column} {share:g}{also}"
    if table == "prevalence":
        yield from _former_smokers(rows)


def _suspects(shares: Shares, sex: str, ages: Age, common: bool, column: str) -> Shares:
    own = [(stratum, share) for stratum, share in shares if stratum.sex == sex]
    # Everyone at work is written as 1, but 1% of smokers is an ordinary figure.
    small = [each for each in own if each[1] < 1 or (each[1] == 1 and column == "employed_pct")]
    judged = [each for each in small if each[0].age.overlaps(ages)]
    if len(small) == len(own):
        others = [share for stratum, share in shares if stratum.sex != sex]
        return judged if common or _are_fractions([share for _, share in own], others) else []
    # The oldest may have all but stopped work, but do not stop smoking all at once.
    old = [each for each in small if each[0].age.start >= ages.end and column in _OF_TOBACCO]
    lone = [each for each in (*judged, *old) if each[1] * TIMES_BELOW <= _nearest(each[0], own)]
    return list(dict.fromkeys([*judged * common, *lone]))


def _are_fractions(shares: list[float], others: list[float]) -> bool:
    """Too small to have been reported, or written to two more decimals than the other sex's."""
    if not shares or max(shares) < LOWEST_REPORTED:
        return True
    usual = max(map(decimals, others), default=None)
    return usual is not None and 2 * sum(decimals(n) >= usual + 2 for n in shares) > len(shares)


def _nearest(stratum: Stratum, shares: Shares) -> float:
    """The share of the closest age that is plainly a percentage."""
    near = [(abs(own.age.start - stratum.age.start), n) for own, n in shares if n >= 1]
    return min(near, default=(0, 0))[1]


def _former_smokers(rows: list[Record]) -> Iterator[str]:
    """Few of the young have quit, and where quitting is rare it is so beside current smoking."""
    shares = [(Stratum.of(row), row["former_pct"]) for row in rows if row.get("former_pct")]
    for row in rows:
        own, former, current = Stratum.of(row), row.get("former_pct"), row.get("current_pct") or 0
        if former and former < 0.6 and own.age.overlaps(MIDDLE_AGED) and current >= 1:
            beside = _nearest(own, [each for each in shares if each[0].sex == own.sex])
            if former * TIMES_BELOW <= beside or former * 100 <= current:
                yield f"{own}: former_pct {former:g}"
