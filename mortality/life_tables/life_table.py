"""From a table's own rates to life tables and years of life lost. Nothing here imports Django."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import dropwhile
from math import log
from typing import Any

from core.ages import Age, parse_age
from core.errors import Refusal, listed
from core.sexes import FEMALE, MALE
from mortality.life_tables import years_lost
from mortality.life_tables.chiang import Band, Line, abridged_table, width_of
from mortality.statistics.plausibility import life_expectancy_doubt, too_long, too_short
from mortality.tabulation.caveats.wording import TOO_FEW_PEOPLE, deaths_text
from mortality.tabulation.result import MortalityTable, Row
from mortality.tabulation.settings import TableSettings

BOTH = "both"
WHO, OWN = "who", "own"
AGAINST = {WHO: "WHO's standard life expectancy", OWN: "this table's life expectancy"}
COLUMNS = ("sex", "age", "deaths", "population", *Line._fields[1:])
PARTS = LIFE_TABLE, YEARS_LOST = ("life-table", "years-lost")
PER = 100_000

Tabulate = Callable[[TableSettings], MortalityTable]


@dataclass(frozen=True)
class LifeTable:
    """`problems` say why a sex has no rows. `rate_notes` are the `notes` of its death rates."""

    settings: TableSettings
    against: str
    rows: list[Row]
    years_lost: list[Row]
    problems: list[str]
    notes: list[str]
    methods: list[str]
    rate_notes: list[str] = field(default_factory=list)

    def as_json(self) -> dict[str, Any]:
        shown = {name: value for name, value in vars(self).items() if name != "rate_notes"}
        return {**shown, "settings": self.settings.as_query()}

    def grid(self, part: str) -> tuple[Sequence[str], list[list[object]]]:
        columns, rows = (
            (COLUMNS, self.rows) if part == LIFE_TABLE else (years_lost.COLUMNS, self.years_lost)
        )
        return columns, [[row[column] for column in columns] for row in rows]

    def require_rows(self) -> None:
        """An empty file would not say why it is empty."""
        if not self.rows:
            raise Refusal(" ".join([*self.problems, *self.notes]), code="no_life_table")


def build(tabulate: Tabulate, settings: TableSettings, against: str) -> LifeTable:
    by_cause = tabulate(replace(settings, by=("sex", "age", "cause")))
    rows: list[Row] = []
    lines: dict[str, list[Line]] = {}
    problems: dict[str, list[str]] = defaultdict(list)
    notes: list[str] = []
    for sexes, by in _splits(by_cause):
        table = tabulate(replace(settings, by=by))
        notes += table.notes
        for sex in sexes:
            rates = _rows_of(table, sex)
            try:
                lines[sex] = abridged_table(_bands(table, rates))
            except Refusal as refusal:
                problems[refusal.message].append(sex)
            else:
                rows += (_row(sex, line, rates[line.age.label]) for line in lines[sex])

    if wide := [each.age for sex in lines for each in lines[sex][:-1] if width_of(each.age) > 5]:
        labels = listed(age.label for age in wide)
        notes.append(f"Bands wider than five years ({labels}) make life expectancy less exact.")
    rate_notes = _once_each(notes)
    notes = [*_doubts(lines), *rate_notes]
    if settings.weighted and lines:
        notes.append(
            "The life table's intervals allow for weights and clusters within each age band, but "
            "not for a cluster's bands being high or low together, and may be too narrow."
        )
    lost, left_out = _years_lost(by_cause, lines, against)
    if (uncoded := by_cause.totals["uncoded"]) and "cause" not in settings.prorate:
        notes.append(
            f"Each cause's years of life lost lack its share of {deaths_text(uncoded)} not yet "
            "coded."
        )
    if left_out:
        notes.append(
            f"Years of life lost leave out {deaths_text(left_out)} with no usable age or no "
            "life expectancy."
        )
    reasons = [f"No life table ({', '.join(sexes)}). {why}" for why, sexes in problems.items()]
    methods = [*_methods(settings, against), *by_cause.methods]
    return LifeTable(settings, against, rows, lost, reasons, notes, methods, rate_notes)


def _once_each(notes: list[str]) -> list[str]:
    """The tables by sex and of both sexes may word one slip in the population differently."""
    repeats = {*[note for note in dict.fromkeys(notes) if note.startswith(TOO_FEW_PEOPLE)][1:]}
    return [note for note in dict.fromkeys(notes) if note not in repeats]


def _doubts(lines: Mapping[str, list[Line]]) -> Iterator[str]:
    """Few deaths make the oldest bands unsteady, so these count only if their interval is out."""
    long, short = {}, {}
    for sex, own in lines.items():
        for line in reversed(own):
            case = f"{sex}, age {line.age.label}: {line.life_expectancy:.1f} years"
            least = line.life_expectancy if line is own[0] else line.life_expectancy_lower
            if too_long(line.age, least):
                long[sex] = case
            elif too_short(line.age, line.life_expectancy):
                short[sex] = case
    if long:
        advice = (
            "Deaths may be missing, or be of part of a year or some causes only, or the population "
            "may be too large. Check both, and give the completeness."
        )
        yield life_expectancy_doubt("this table", "longer", advice, long.values())
    if short:
        advice = (
            "The population may be in thousands, or be of fewer years or areas than the deaths."
        )
        yield life_expectancy_doubt("this table", "shorter", advice, short.values())


def _splits(table: MortalityTable) -> list[tuple[list[str], tuple[str, ...]]]:
    """Deaths of one sex only must not be shown as those of both."""
    sexes = {table.settings.sex} if table.settings.sex else {row["sex"] for row in table.rows}
    if sexes in ({MALE}, {FEMALE}):
        return [([*sexes], ("sex", "age"))]
    return [([BOTH], ("age",)), ([MALE, FEMALE], ("sex", "age"))]


def _rows_of(table: MortalityTable, sex: str) -> dict[str, Row]:
    return {row["age"]: row for row in table.rows if row.get("sex", BOTH) == sex}


def _bands(table: MortalityTable, rates: Mapping[str, Row]) -> list[Band]:
    if len(table.age_bands) < 2:
        raise Refusal(
            "It needs deaths and population in at least two age bands. Import them.",
            code="too_few_age_bands",
        )
    # A source of adults has a life table from the first age that it covers.
    labels = list(dropwhile(lambda label: label not in rates, table.age_bands)) or table.age_bands
    if missing := [each for each in labels if not rates.get(each, {}).get("population")]:
        raise Refusal(
            "There is no population at ages {ages} for one or more years of these deaths. "
            "Import it, or choose a year that has one.",
            code="no_population",
            ages=listed(missing),
        )
    if withheld := [each for each in labels if rates[each]["rate"] is None]:
        raise Refusal(
            "There is no death rate at ages {ages}. The notes say why.",
            code="no_death_rate",
            ages=listed(withheld),
        )
    return [
        Band(parse_age(each), rates[each]["rate"] / PER, _effective_deaths(rates[each], table))
        for each in labels
    ]


def _effective_deaths(row: Row, table: MortalityTable) -> float:
    """The independent deaths that would be as precise as the row's rate, and at most its own."""
    from mortality.statistics.intervals import count  # Brings in SciPy.

    deaths, settings = row["deaths"], table.settings
    if not (settings.weighted or settings.prorate or settings.redistribute):
        return deaths
    plain = count(deaths)
    if not (plain.lower and row["rate_lower"] and row["rate_upper"] > row["rate_lower"]):
        return deaths
    # On the log scale, an interval's width goes with one over the root of the count.
    narrower = log(plain.upper / plain.lower) / log(row["rate_upper"] / row["rate_lower"])
    return deaths * min(narrower, 1) ** 2


def _row(sex: str, line: Line, rates: Row) -> Row:
    figures = {**rates, **line._asdict(), "sex": sex, "age": line.age.label}
    return {column: figures[column] for column in COLUMNS}


def _years_lost(
    table: MortalityTable, lines: Mapping[str, list[Line]], against: str
) -> tuple[list[Row], float]:
    own = {sex: years_lost.against_own(each) for sex, each in lines.items()}

    def loss_at(sex: str, age: Age) -> float | None:
        if against == OWN:
            return own.get(sex if sex in (MALE, FEMALE) else BOTH, {}).get(age)
        return years_lost.against_standard(age) if age.known else None

    return years_lost.by_cause(table, loss_at)


def _methods(settings: TableSettings, against: str) -> Iterator[str]:
    yield (
        "The life table is Chiang's, with 95% intervals from the deaths observed and Silcocks' "
        "variance for the open band (Eayres and Williams, J Epidemiol Community Health "
        "2004;58:243-9)."
    )
    if settings.weighted or settings.prorate or settings.redistribute:
        yield (
            "For those intervals, each band has the number of independent deaths that would be as "
            "precise as its rate. Bands are taken to be independent of each other."
        )
    source = f" ({years_lost.WHO_CITATION})" if against == WHO else ""
    yield (
        f"Years of life lost are counted against {AGAINST[against]}{source}, with no "
        "discounting or age weights."
    )
