"""A table as the public may see it: without small counts, or anything that gives one back.

The reader is taken to know the weights, the population and this method. Such a reader can solve
one weighted sum for several whole numbers, so nothing shown may rest on hidden rows, except on
the plain sums that complementary suppression makes safe.
"""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, cast

from core.errors import Refusal
from core.icd10.cause_lists import UNCODED
from mortality.releases.complementary_suppression import (
    SuppressedCells,
    choose_suppressed,
    is_small,
)
from mortality.releases.redaction import without_counts, without_figures
from mortality.statistics.plausibility import CASES
from mortality.tabulation.result import MortalityTable, Row, Totals
from mortality.tabulation.settings import FROM_FRACTIONS, TableSettings

if TYPE_CHECKING:
    from mortality.tabulation.inputs import TableInputs

DEFAULT_THRESHOLD, MIN_THRESHOLD, MAX_THRESHOLD = 5, 3, 100
# Every other column is taken to be worked out from the row's deaths.
_SAFE_COLUMNS = ("area_name", "cause_title", "population")
_UNKNOWN = "unknown"
_RATES = ("rate", "asr", "national")
# Methods whose numbers come from the settings, the design and citations alone.
_FIXED_METHODS = (
    "Causes are grouped by",
    "Areas are added up",
    "Rates are directly standardised",
    "Fractions, person-years and rates are weighted",
    "Completeness is given as",
    "National deaths are the sample's",
)
_WITHHELD = {
    "weighted": (
        "Weighted fractions are suppressed wherever their denominator holds a suppressed row, "
        "since the weights would give its count back."
    ),
    "completeness": (
        "The completeness is derived from deaths that include suppressed counts. It is "
        "suppressed, with the adjusted deaths and the rates that rest on it."
    ),
    "straddling": (
        "Rates are withheld where the straddling deaths may be too many for the row, and beside "
        "a suppressed row of unknown age. Standardised rates may leave such deaths out, or merge "
        "bands to fit them."
    ),
    "unknowns": (
        "Rates are withheld, because they would leave out deaths of unknown age, sex, place or "
        "year, and those may be most of the deaths."
    ),
}

Label = tuple[Any, ...]


def public_table(
    table: MortalityTable, inputs: "TableInputs", threshold: int = DEFAULT_THRESHOLD
) -> MortalityTable:
    from mortality.tabulation.tabulate import tabulate

    settings, plain = table.settings, as_recorded(table.settings)
    recorded = table if plain == settings else tabulate(inputs, plain)
    small_beyond = False
    if settings.sex and (settings.reference_death_rate or "sex" in settings.prorate):
        by = tuple(dict.fromkeys((*plain.by, "sex"))) if "sex" in settings.prorate else ("sex",)
        every_sex = tabulate(inputs, replace(plain, sex=None, by=by))
        small_beyond = any(is_small(row["deaths"], threshold) for row in every_sex.rows)
    names = [
        *(name for place in inputs.tree.places.values() for name in (place.code, place.name)),
        *(cluster.stratum for cluster in inputs.design),
    ]
    return suppress(table, recorded, threshold, names=names, small_beyond=small_beyond)


def as_recorded(settings: TableSettings) -> TableSettings:
    """The settings that give the same rows for every cause, with each death counted once."""
    by = (*settings.by, "cause") if settings.cause else settings.by
    return replace(
        settings,
        by=tuple(dict.fromkeys(by)),
        cause=None,
        weighted=False,
        national=None,
        national_source=None,
        completeness=None,
        reference_death_rate=None,
        prorate=(),
        redistribute=False,
    )


def suppress(
    table: MortalityTable,
    recorded: MortalityTable,
    threshold: int,
    *,
    names: Iterable[str] = (),
    small_beyond: bool = False,
) -> MortalityTable:
    """`recorded` is the table that the settings `as_recorded` give. Hidden figures are None.

    `names` may stand in notes, whatever their digits. `small_beyond` says that a table of one sex
    draws on a small count of another.
    """
    if not MIN_THRESHOLD <= threshold <= MAX_THRESHOLD:
        raise Refusal(
            "Choose a threshold from {least} to {most}.",
            code="bad_threshold",
            field="threshold",
            least=MIN_THRESHOLD,
            most=MAX_THRESHOLD,
        )
    settings, by = table.settings, recorded.settings.by
    counted, uncoded = (choose_suppressed(groups, threshold) for groups in _groups(recorded))
    stratum = _stratum(by)
    hidden = {_label(recorded.rows[number], by) for number in counted.counts | uncoded.counts}
    _refuse_shared_out(settings, bool(hidden), small_beyond)
    hidden_totals = _hidden_totals(recorded, counted, uncoded, threshold)
    spoilt = counted.fractions | (counted.counts if settings.weighted else set())
    without_fraction = {_label(recorded.rows[number], stratum) for number in spoilt}

    # A derived completeness tells the sum of all deaths, weighted if the table is.
    tells = small_beyond or "deaths" in hidden_totals or (settings.weighted and hidden)
    has_rates = any(name.startswith(_RATES) for name in table.columns)
    withheld = {
        "weighted": bool(settings.weighted and counted.counts),
        "completeness": bool(settings.reference_death_rate and tells),
        "straddling": bool(has_rates and hidden and recorded.straddling),
        "unknowns": has_rates and _may_be_most(recorded, hidden, counted.at_most + uncoded.at_most),
    }
    only_cause = {"cause": _only_cause(settings, recorded)}

    def public_row(row: Row) -> Row:
        labelled = only_cause | row
        if _label(labelled, by) in hidden:
            return _blank(row, _figures(row, by))
        kinds: tuple[str, ...] = ()
        if hidden and _label(row, stratum) in without_fraction:
            kinds += ("fraction",)
        if withheld["completeness"]:
            kinds += ("adjusted", *_RATES)
        # Which bands have a rate depends on how many deaths straddle them, and so would tell.
        ageless = withheld["straddling"] and _label(labelled | {"age": _UNKNOWN}, by) in hidden
        if ageless or withheld["unknowns"]:
            kinds += _RATES
        return _blank(row, [name for name in row if name.startswith(kinds)])

    names = [*names, settings.source, settings.national_source or ""]
    fixed = _FIXED_METHODS + (() if withheld["completeness"] else ("Completeness is",))
    methods = zip(table.methods, without_figures(table.methods, names), strict=True)
    return replace(
        table,
        rows=[public_row(row) for row in table.rows],
        totals=cast(
            Totals, _blank(dict(table.totals), table.totals if settings.cause else hidden_totals)
        ),
        straddling=[],
        notes=[
            _explanation(threshold),
            *(_WITHHELD[reason] for reason, holds in withheld.items() if holds),
            *without_figures(_without_comparisons(table, bool(hidden), withheld), names),
        ],
        methods=[
            *(without_counts(full) if full.startswith(fixed) else bare for full, bare in methods),
            _explanation(threshold),
        ],
    )


def shown_in_both(table: MortalityTable, earlier: MortalityTable) -> MortalityTable:
    """`table` less what was hidden when the same rows were public before."""

    def common(now: Row, then: Row) -> Row:
        return _blank(now, [name for name in then if then[name] is None])

    return replace(
        table,
        rows=[common(*pair) for pair in zip(table.rows, earlier.rows, strict=True)],
        totals=cast(Totals, common(dict(table.totals), dict(earlier.totals))),
    )


def without_any_figure(table: MortalityTable, reason: str) -> MortalityTable:
    return replace(
        table,
        rows=[_blank(row, _figures(row, table.settings.by)) for row in table.rows],
        totals=cast(Totals, dict.fromkeys(table.totals)),
        notes=[reason],
        methods=[],
    )


def _figures(row: Row, by: Sequence[str]) -> list[str]:
    return [name for name in row if name not in (*by, *_SAFE_COLUMNS)]


def _label(row: Row, by: Sequence[str]) -> Label:
    return tuple(row[name] for name in by)


def _stratum(by: Sequence[str]) -> list[str]:
    """The dimensions within which fractions add up to 1."""
    return [name for name in by if name != "cause"] if "cause" in by else []


def _only_cause(settings: TableSettings, recorded: MortalityTable) -> str | None:
    """The list's own name for the cause that the table is limited to."""
    if not settings.cause:
        return None
    names = [row["cause"] for row in recorded.rows]
    alike = (name for name in names if name.casefold() == settings.cause.casefold())
    return settings.cause if settings.cause in names else next(alike, None)


def _blank(row: Row, names: Collection[str]) -> Row:
    return {name: None if name in names else value for name, value in row.items()}


def _groups(table: MortalityTable) -> tuple[list[dict[int, float]], list[dict[int, float]]]:
    """The rows that share each denominator, and those not yet coded, which are in none."""
    stratum = _stratum(table.settings.by)
    groups: dict[Label, dict[int, float]] = defaultdict(dict)
    uncoded: dict[int, float] = {}
    for number, row in enumerate(table.rows):
        group = uncoded if row.get("cause") == UNCODED.name else groups[_label(row, stratum)]
        group[number] = row["deaths"]
    return list(groups.values()), [uncoded]


def _hidden_totals(
    table: MortalityTable, counted: SuppressedCells, uncoded: SuppressedCells, threshold: int
) -> set[str]:
    totals = cast(dict[str, float], table.totals)
    hidden = {name for name, count in totals.items() if is_small(count, threshold)}
    if "cause" in table.settings.by:
        hidden |= {"coded"} if counted.total else set()
        hidden |= {"uncoded"} if uncoded.total else set()
        hidden |= {"deaths"} if hidden & {"coded", "uncoded"} else set()
    elif counted.total:
        hidden |= {"deaths", "coded", "uncoded"}
    elif hidden & {"coded", "uncoded"}:
        hidden |= {"coded", "uncoded"}
    return hidden | {"records"} if hidden & {"deaths", "stillbirths"} else hidden


def _may_be_most(recorded: MortalityTable, hidden: set[Label], at_most: float) -> bool:
    """Whether hidden rows decide if most deaths lack a dimension, which withholds every rate.

    It goes only by what a reader can tell, or else its answer would be one more clue.
    """
    by = recorded.settings.by
    shown = [row for row in recorded.rows if row["deaths"] and _label(row, by) not in hidden]
    largest_hidden = min((row["deaths"] for row in shown), default=at_most)
    for at, name in enumerate(by):
        if name == "cause" or not hidden:
            continue
        unknown = sum(row["deaths"] for row in shown if row[name] == _UNKNOWN)
        known = sum(row["deaths"] for row in shown) - unknown
        rows = sum(label[at] == _UNKNOWN for label in hidden)
        if known < unknown + min(rows * largest_hidden, at_most) and unknown <= known + at_most:
            return True
    return False


def _refuse_shared_out(settings: TableSettings, hides_rows: bool, small_beyond: bool) -> None:
    """These options carry one row's count into other rows' decimals, where it cannot be hidden."""
    shares = settings.prorate or settings.redistribute or settings.national == FROM_FRACTIONS
    if (hides_rows and shares) or (small_beyond and "sex" in settings.prorate):
        raise Refusal(
            "This table rests on small counts, and prorating, redistribution or national deaths "
            "from fractions would let a reader work them out from other rows. Publish a table "
            "without those options, or one with wider rows.",
            code="small_counts_shared_out",
        )


def _without_comparisons(
    table: MortalityTable, hides_rows: bool, withheld: dict[str, bool]
) -> Iterator[str]:
    """Some notes tell which of two counts is greater. `_WITHHELD` says the same without that."""
    for note in table.notes:
        if withheld["unknowns"] and note.startswith(
            ("Rates are withheld", "Rates leave out", "A row in which most")
        ):
            continue
        if withheld["straddling"] and note.startswith(
            ("Rates are withheld at ages", "To fit the deaths", "Standardised rates leave out")
        ):
            continue
        if hides_rows and note.startswith("Deaths recorded at ages"):
            note = re.sub(r"(?<=under age unknown\.) .*", "", note)
            # Each age in a list stands for at least one death.
            if len(table.straddling) > 1:
                note = re.sub("ages .* straddle", "several ages straddle", note)
        # A doubt's cases are rows with many deaths for their people, and may be hidden ones.
        yield note.partition(CASES)[0] if hides_rows else note


def _explanation(threshold: int) -> str:
    return (
        f"Rows with fewer than {threshold} recorded deaths are suppressed, unless they have none. "
        "So are some larger rows, totals, fractions, rates and figures in notes from which they "
        "could be worked out. A suppressed figure is left empty, and is not zero."
    )
