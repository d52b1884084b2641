"""The tables that are costed, made from a study's raw ones by the modules named `*_steps`."""

from costing.engine.derived import exposure_steps, money_steps, value_steps
from costing.engine.derived.draft import Draft
from costing.engine.problems import refuse
from costing.engine.study import StudyInputs

# Prices come first, so that a PVLE is made from earnings of one year.
STEPS = (
    money_steps.one_price_year,
    exposure_steps.prevalence,
    exposure_steps.relative_risks,
    exposure_steps.impact_ratios,
    value_steps.value_lives,
)


def derive(study: StudyInputs) -> StudyInputs:
    """A new study, in which each raw table has given way to what is made from it."""
    draft = Draft(study.settings, dict(study.tables), list(study.notes))
    for step in STEPS:
        step(draft)
    refuse(draft.problems)
    return StudyInputs(draft.settings, draft.tables, list(dict.fromkeys(draft.notes)))
