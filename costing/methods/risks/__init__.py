"""Relative risks from a country's own deaths: WHO toolkit, chapter VII."""

from costing.engine.risk_sets import TOOLKIT
from costing.methods.method import Method
from costing.methods.risks.estimates import estimate_risks
from costing.methods.risks.inputs import INPUTS, SETTINGS, example

METHOD = Method(
    name="risks",
    title="Local relative risks",
    summary=(
        "Smokers' risk of dying of a cause, by sex, from the habits of those who died of it and "
        "of those who died of reference causes, or of living controls."
    ),
    citation=f"{TOOLKIT}, chapter VII",
    settings=SETTINGS,
    inputs=INPUTS,
    run=estimate_risks,
    example=example,
)
