"""Deaths whose interview was refused or never done. They happened, so a table tells of them."""

from collections.abc import Iterable, Iterator

import pandas as pd

from core.ages import END_OF_LIFE
from core.sexes import UNKNOWN_SEX
from mortality.tabulation.caveats.extent import Extent, dated_refusals
from mortality.tabulation.caveats.wording import deaths_text
from mortality.tabulation.inputs import CELL_TYPES, TableInputs, Tally
from mortality.tabulation.settings import TableSettings


def counted_refusals(inputs: TableInputs) -> list[Tally]:
    """Those that are known to be of the table's area."""
    return Extent(inputs, None, ()).of(dated_refusals(inputs))


def with_refusals(inputs: TableInputs) -> pd.DataFrame:
    """The cells, and each refusal as a death of unknown sex and age that is not yet coded."""
    cells, tree = inputs.cells, inputs.tree
    if not (refusals := counted_refusals(inputs)):
        return cells
    weights = {at: each.weight for each in inputs.design for at in tree.within(each.area)}
    added = pd.DataFrame(
        {
            "year": year,
            "area_id": area,
            "area_type": tree.places[area].area_type if area else "",
            "sex": UNKNOWN_SEX,
            "age_start": 0,
            "age_end": END_OF_LIFE,
            "stillbirth": False,
            "icd10": None,
            "deaths": deaths,
            "weight": weights.get(area or 0) if weights else 1,
        }
        for year, area, deaths in refusals
    )
    return pd.concat([cells, added.astype(CELL_TYPES)[list(cells.columns)]], ignore_index=True)


def interview_notes(extent: Extent, settings: TableSettings) -> Iterator[str]:
    yield from _uninterviewed_notes(extent, settings)
    refusals = dated_refusals(extent.inputs)
    of_year = [each for each in refusals if settings.year in (None, each.year)]
    if (deaths := _total(extent.of(of_year))) and settings.count_refused:
        apart = "are left out, being" if settings.sex and "sex" not in settings.prorate else None
        yield (
            f"Refused interviews stand for {deaths_text(deaths)} with no other record. They "
            f"{apart or 'are counted as not yet coded, and'} of unknown age and sex."
        )
    elif deaths:
        yield (
            f"Refused interviews stand for {deaths_text(deaths)} with no other record, which "
            "counts and rates lack. To count them as not yet coded, choose Count refused "
            "interviews or give --count-refused."
        )
    wider = {None, *extent.tree.above(extent.inputs.area)} - extent.areas
    vague = [
        each
        for each in refusals
        if (each.area in wider and each.year in (None, settings.year or each.year))
        or (each.area in extent.areas and settings.year and not each.year)
    ]
    if vague:
        yield (
            f"Counts and rates may lack up to {deaths_text(_total(vague))} whose interview was "
            "refused, and whose year or area is not known well enough for this table."
        )


def _uninterviewed_notes(extent: Extent, settings: TableSettings) -> Iterator[str]:
    rows = [
        each
        for each in extent.of(extent.inputs.uninterviewed)
        if settings.year in (None, each.year) and settings.sex in (None, each.sex)
    ]
    parts = [
        f"{deaths_text(deaths)} whose interview {what}"
        for refused, what in ((True, "was refused"), (False, "has not been done"))
        if (deaths := sum(each.deaths for each in rows if each.refused == refused))
    ]
    if parts:
        yield f"Among those not yet coded are {' and '.join(parts)}."


def _total(tallies: Iterable[Tally]) -> float:
    return sum(each.deaths for each in tallies)
