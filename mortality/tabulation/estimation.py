"""The one way from recorded deaths to estimated ones. Tables and cost studies both read it."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from core.ages import STANDARD_BANDS, Age
from core.errors import Refusal, quoted
from mortality.statistics.survey import Survey
from mortality.tabulation.banding import (
    FIRST_EDITION,
    FIT,
    STANDARD,
    fit_bands,
    parse_bands,
    rare_ages,
)
from mortality.tabulation.caveats.notes import uncoded_area_notes
from mortality.tabulation.caveats.plausibility import national_doubts
from mortality.tabulation.deaths import Deaths, position_of, prepare
from mortality.tabulation.denominators import Denominators
from mortality.tabulation.estimator import Estimator
from mortality.tabulation.inputs import TableInputs, can_weight
from mortality.tabulation.national import National
from mortality.tabulation.person_years import BOTH_SEXES
from mortality.tabulation.rates import Rates
from mortality.tabulation.selection import person_years_of, select
from mortality.tabulation.settings import FROM_FRACTIONS, TableSettings
from mortality.tabulation.sharing import share_out
from mortality.tabulation.strata import Layout, Stratum

_COMPLETENESS_EFFECT = (
    "Adjusted deaths, rates and national deaths from rates are divided by it, at every age and "
    "for every cause alike. Intervals take it to be exact."
)


class Estimation:
    """Selects, weighs and shares out the deaths, and finds what they are to be scaled by."""

    def __init__(self, inputs: TableInputs, settings: TableSettings) -> None:
        self.inputs, self.settings = inputs, settings
        self.survey = self._survey()
        self.cells, self.years, self.undated, self.untyped = select(inputs, settings)
        self.live = self.cells[~self.cells["stillbirth"] & (self.cells["deaths"] > 0)]
        first = inputs.edition == FIRST_EDITION
        self.everyone, self.sharing_notes, self.sharing_methods = share_out(
            self._prepare(self.live), settings, as_observed=first
        )
        self.sharing_notes += uncoded_area_notes(settings, self.live, inputs.tree)

        everyone, recorded = self.everyone.cells, self.everyone.by_age()
        # One death aged "0-14" must not make a study of adults ask for the children's population.
        covered = recorded.keys() - (set() if first else rare_ages(recorded))
        person_years = person_years_of(inputs, self.live, covered, self.years)
        denominators = Denominators(person_years, inputs, settings, self.years)
        self.completeness, self.completeness_methods = completeness_of(
            settings, everyone["deaths"] @ everyone["weight"], denominators
        )

        deaths = self.everyone
        if settings.sex:
            deaths = deaths.where(everyone["sex"] == settings.sex)
        self.deaths, self.ages = deaths, deaths.by_age()
        self.bands = self._bands(person_years.population_ages)
        self.layout = layout = Layout(deaths, settings, self.bands)
        self.rates = Rates(
            settings, denominators, layout, death_ages=self.ages, edition=inputs.edition
        )
        only = position_of(settings.cause, deaths.causes) if settings.cause else None
        layout.make_rows(empty=self.rates.populated_strata(self.bands), only=only)
        heaviest = np.array([denominators.heaviest(stratum) for stratum in layout.strata])
        self.estimator = Estimator(layout, self.survey, heaviest)
        self.national = None
        if settings.national:
            self.national = National(inputs, settings, self.rates, self.bands)

    @property
    def scale(self) -> float:
        """What makes up for the deaths that were missed. All-cause totals have missed none."""
        return 1 if self.settings.national == FROM_FRACTIONS else 1 / self.completeness

    def national_notes(self) -> list[str]:
        """Call this after the national deaths are worked out."""
        if not (national := self.national):
            return []
        return national.notes + national_doubts(
            self.layout, self.rates.denominators, national.totals
        )

    def _prepare(self, live: pd.DataFrame) -> Deaths:
        return prepare(live, self.inputs, self.settings)

    def _survey(self) -> Survey | None:
        design = self.inputs.design
        if not self.settings.weighted:
            return None
        if not can_weight(design):
            raise Refusal(
                "The source {source} has no sample design for these areas with two or more "
                "clusters in a stratum. Import one with `causeway import_design`.",
                code="no_sample_design",
                field="weighted",
                source=quoted(self.settings.source),
            )
        return Survey([each.stratum for each in design], [each.stratum_size for each in design])

    def _bands(self, population: set[Age]) -> Sequence[Age]:
        if (choice := self.settings.ages) == FIT:
            return fit_bands(self.ages, population, edition=self.inputs.edition)
        return STANDARD_BANDS if choice == STANDARD else parse_bands(choice)


def completeness_of(
    settings: TableSettings, deaths: float, denominators: Denominators
) -> tuple[float, list[str]]:
    """The share and its method. `deaths` are weighted, and of both sexes and all causes."""
    if settings.completeness:
        return settings.completeness, [
            f"Completeness is given as {settings.completeness:.1%}. {_COMPLETENESS_EFFECT}"
        ]
    if not (reference := settings.reference_death_rate):
        return 1, []
    found = denominators.found
    people = sum((denominators.of(Stratum(), Age(), BOTH_SEXES) or {}).values())
    one_sex = len(found.sexes) == 1 and all(sex != BOTH_SEXES for *_, sex in found.bands)
    if not (people and deaths) or found.ages != [Age()] or one_sex:
        raise Refusal(
            "Deriving completeness needs deaths, and a population of both sexes and all ages for "
            "every year and area of the table. Import it, or give the completeness itself.",
            code="cannot_derive_completeness",
            field="reference_death_rate",
        )
    observed = 1000 * deaths / people
    share = min(observed / reference, 1)
    return share, [
        f"Completeness is {share:.1%}: the source's crude death rate of {observed:.2f} per 1,000 "
        f"over the reference rate of {reference:g}, and at most 100%. {_COMPLETENESS_EFFECT}"
    ]
