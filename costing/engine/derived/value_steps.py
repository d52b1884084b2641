"""What a death loses: years from a life table, and production from earnings."""

from collections import defaultdict

from core.ages import END_OF_LIFE, STANDARD_BANDS, Age
from core.errors import Refusal
from costing.engine.derived.draft import Draft, labels_of
from costing.engine.derived.life_table import DOUBLING_YEARS, LifeTable, years_of
from costing.engine.derived.pvle import lifetime_earnings, yearly_production
from costing.engine.rows import Record
from costing.engine.strata import Stratum

DEFAULT_LAST_AGE = 85  # The toolkit's example of a maximum age.

Group = tuple[str, str]


def value_lives(draft: Draft) -> None:
    rows, earnings = draft.tables.pop("life_table", []), draft.tables.pop("earnings", [])
    if not rows:
        if earnings:
            draft.problems.append("earnings needs the table life_table. Add it, or give pvle.")
        return
    tables, groups = {}, _by_group(rows)
    for group, own in groups.items():
        with draft.collecting("life_table", *group):
            tables[group] = LifeTable.of(own)
    if len(tables) < len(groups):
        return
    if any(table.extrapolated for table in tables.values()):
        draft.notes.append(
            "The life table's oldest band has no death rate, so that of the band before it is "
            f"carried on, doubling every {DOUBLING_YEARS} years."
        )
    _life_expectancy(draft, tables)
    if earnings and draft.settings.valuation == "vsl":
        draft.notes.append("Lives take the value of a statistical life, so earnings is not used.")
    elif earnings and not draft.has_rival("pvle", "earnings"):
        _pvle(draft, tables, _by_group(earnings))


def _life_expectancy(draft: Draft, tables: dict[Group, LifeTable]) -> None:
    if "life_expectancy" in draft.tables:
        draft.notes.append("Years of life lost use life_expectancy, not life_table.")
        return
    draft.tables["life_expectancy"] = [
        labels_of(Stratum(sex, band, area)) | {"years": table.life_expectancy(_middle(band))}
        for (sex, area), table in sorted(tables.items())
        for band in _bands(table)
    ]
    draft.notes.append(
        "Life expectancy comes from the life table, at the middle of each age band "
        "and at the start of the oldest."
    )


def _pvle(
    draft: Draft, tables: dict[Group, LifeTable], earnings: dict[Group, list[Record]]
) -> None:
    settings = draft.settings
    last_age = settings.last_age or DEFAULT_LAST_AGE
    made = draft.tables["pvle"] = []
    for sex, area in sorted({*tables, *earnings}):
        table = tables.get((sex, area)) or tables.get((sex, ""))
        own = earnings.get((sex, area)) or earnings.get((sex, ""))
        if not area and not (table and own):
            continue  # The costing names any death that is left with no PVLE.
        with draft.collecting("earnings", sex, area):
            if not (table and own):
                raise Refusal("Both life_table and earnings need rows for this group. Add them.")
            production = yearly_production(own)
            for band in _bands(table):
                pvle = lifetime_earnings(
                    int(_middle(band)),
                    table,
                    production,
                    discount_pct=settings.discount_pct,
                    growth_pct=settings.growth_pct,
                    last_age=last_age,
                )
                made.append(labels_of(Stratum(sex, band, area)) | {"pvle": pvle})
    draft.notes.append(
        f"Lifetime earnings run from the middle of each age band to age {last_age}, "
        f"growing by {settings.growth_pct:g}% and discounted by {settings.discount_pct:g}% a year."
    )


def _by_group(rows: list[Record]) -> dict[Group, list[Record]]:
    groups = defaultdict(list)
    for row in rows:
        groups[row["sex"], row.get("area_type") or ""].append(row)
    return groups


def _bands(table: LifeTable) -> list[Age]:
    """The standard bands that the table covers, ending with its own open band if that is wider."""
    oldest = Age.years(min(table.open_age, years_of(STANDARD_BANDS[-1]).start))
    covered = [band for band in STANDARD_BANDS if years_of(band).start >= table.first_age]
    return [*(band for band in covered if band.end <= oldest.start), oldest]


def _middle(band: Age) -> float:
    years = years_of(band)
    return years.start if band.end == END_OF_LIFE else (years.start + years.stop) / 2
