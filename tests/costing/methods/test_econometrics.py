from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import optimize, stats
from statsmodels.miscmodels.ordinal_model import OrderedModel
from statsmodels.tools.numdiff import approx_fprime

from core.errors import Refusal
from core.tables import NamedBytes
from costing.inputs.columns import check_row
from costing.inputs.reader import read_inputs
from costing.methods import find_method
from costing.methods.econometrics import counterfactual, equations, likelihoods, simulation

PROCESSES = {
    "two_part": simulation.spending,
    "tobit": simulation.days_lost,
    "structural": simulation.through_health,
}
each_method = pytest.mark.parametrize("name", PROCESSES)


@cache
def _people(name, size):
    return simulation.rows(PROCESSES[name], size, seed=3)


def people(name="two_part", size=800, **changed):
    """`changed` gives columns as a value, or as a function of the row."""
    return [
        row | {column: new(row) if callable(new) else new for column, new in changed.items()}
        for row in _people(name, size)
    ]


def run(name, survey, predict=None, **settings):
    method = find_method(name)
    inputs = simulation.example(PROCESSES[name], method.settings, size=1)
    tables = {"survey": survey} | ({"predict": predict} if predict else {})
    settings = inputs.settings | {"replicates": 0} | settings
    return method.run(replace(inputs, settings=settings, tables=tables))


def saf(outcome):
    return outcome.rows("fractions")[0]["saf_pct"]


def figures(outcome, table="fractions", column="saf_pct"):
    return [row[column] for row in outcome.rows(table)]


def estimates(outcome, equation):
    rows = outcome.rows("coefficients")
    return [row["estimate"] for row in rows if row["equation"] == equation]


def design(frame):
    """The matrix made again, without the code under test."""
    age = frame.age.astype(int)
    columns = [np.ones(len(frame)), frame.smoking == "current", frame.smoking == "former"]
    columns += [frame.sex == "male", age.between(55, 64), age.between(65, 74), age >= 75]
    columns += [frame.region == "north", frame.region == "south"]
    return np.column_stack([*columns, frame.income - frame.income.mean()]).astype(float)


@each_method
def test_recovers_the_true_fraction(name):
    settings = {"non_biological": "include"} if name == "structural" else {}
    found = run(name, people(name, 30_000), **settings)
    assert saf(found) == pytest.approx(simulation.true_saf_pct(PROCESSES[name]), abs=1.8)
    assert not found.warnings


def test_leaves_out_the_non_biological_effect():
    actual = simulation.crowd(400_000, seed=0)
    truth = simulation.true_saf_pct(lambda crowd: simulation.through_health(crowd, direct=actual))
    assert truth < simulation.true_saf_pct(simulation.through_health) - 5
    assert saf(run("structural", people("structural", 30_000))) == pytest.approx(truth, abs=1)


def test_one_smearing_factor_misses_a_wider_spread_among_smokers():
    survey = people("two_part", 30_000)
    assert saf(run("two_part", survey, smearing="pooled")) < saf(run("two_part", survey)) - 3


def test_two_part_equals_statsmodels_and_the_toolkit_formula():
    survey = people(weight=None)
    found, frame = run("two_part", survey), pd.DataFrame(survey)
    x, spent, status = design(frame), frame.expenditure > 0, frame.smoking
    probit = sm.Probit(spent, x).fit(disp=False)
    linear = sm.OLS(np.log(frame.expenditure[spent]), x[spent]).fit()
    assert estimates(found, "any spending") == pytest.approx(list(probit.params), abs=1e-7)
    assert estimates(found, "log spending")[:10] == pytest.approx(list(linear.params), abs=1e-9)
    smearing = np.exp(linear.resid).groupby(status).mean()
    never = x * [1, 0, 0, *[1] * 7]
    actual = probit.predict(x) * np.exp(linear.predict(x)) * status.map(smearing)
    excess = actual - probit.predict(never) * np.exp(linear.predict(never)) * smearing["never"]
    rows = {(row["sex"], row["age"]): row for row in found.rows("fractions")}
    old_women = (frame.sex == "female") & (frame.age.astype(int) >= 75)
    for key, among in ((("all", "all"), frame.sex != ""), (("female", "75+"), old_women)):
        for kind in ("current", "former"):
            share = 100 * excess[among & (status == kind)].sum() / actual[among].sum()
            assert rows[key][f"{kind}_pct"] == pytest.approx(share)


def test_structural_equations_equal_statsmodels():
    survey = people("structural", weight=None)
    found, frame = run("structural", survey), pd.DataFrame(survey)
    x = design(frame)
    probit = sm.Probit(frame.disease, x).fit(disp=False)
    assert estimates(found, "disease") == pytest.approx(list(probit.params), abs=1e-7)
    propensity = probit.fittedvalues + probit.resid_generalized
    model = OrderedModel(frame.health.to_numpy(), np.column_stack([x[:, 1:], propensity]))
    params = model.fit(method="bfgs", gtol=1e-7, disp=False).params
    cuts = model.transform_threshold_params(params)[1:-1]
    expected = [-cuts[0], *params[:10], *(cuts[1:] - cuts[0])]
    assert estimates(found, "health status") == pytest.approx(expected, abs=1e-4)


def test_tobit_maximises_the_textbook_likelihood_on_skewed_days():
    survey = people("tobit", weight=None, days=lambda row: round(row["days"] ** 3 / 200))
    frame = pd.DataFrame(survey)
    x, days = design(frame), frame.days.to_numpy()

    def misfit(params):
        normal = x @ params[:-1], params[-1]
        return -np.where(
            days, stats.norm.logpdf(days, *normal), stats.norm.logcdf(0, *normal)
        ).sum()

    best = optimize.minimize(misfit, [*[0] * 10, days.std()]).x
    assert estimates(run("tobit", survey), "days lost") == pytest.approx(best, abs=0.01)


@pytest.mark.parametrize("likelihood", [likelihoods.OrderedProbit, likelihoods.Tobit])
def test_derivatives_equal_numerical_ones(likelihood):
    random = np.random.default_rng(0)
    model = likelihood(random.integers(5, size=60), random.normal(size=(60, 2)), random.random(60))
    at = np.array([0.3, -0.2, 0.5, 1.1, 1.6][: 3 if likelihood is likelihoods.Tobit else 5])
    assert model.score(at) == pytest.approx(approx_fprime(at, model.loglike), abs=1e-5)
    assert model.hessian(at) == pytest.approx(approx_fprime(at, model.score), abs=1e-5)


@each_method
def test_whole_weights_equal_repeated_rows(name):
    weighted = people(name, weight=lambda row: 1 + int(row["age"]) % 3)
    repeated = [row | {"weight": None} for row in weighted for _ in range(row["weight"])]
    first, second = run(name, weighted), run(name, repeated)
    for table in (("fractions", "saf_pct"), ("coefficients", "estimate")):
        assert figures(first, *table) == pytest.approx(figures(second, *table), abs=1e-6)


@each_method
def test_a_study_can_take_the_fractions(name):
    method = find_method(name)
    rows = method.run(method.example()).study_tables["fractions"]
    assert len({(row["sex"], row["age"]) for row in rows}) == 8
    for row in rows:
        check_row("fractions", row)
        assert row["component"] == ("morbidity" if name == "tobit" else "healthcare")
        assert row["saf_lower_pct"] < row["current_pct"] + row["former_pct"] < row["saf_upper_pct"]


def test_intervals_cover_the_truth():
    truth, covered = simulation.true_saf_pct(simulation.days_lost), 0
    for seed in range(20):
        survey = simulation.rows(simulation.days_lost, 500, seed)
        row = run("tobit", survey, replicates=50, seed=seed).rows("fractions")[0]
        covered += row["saf_lower_pct"] < truth < row["saf_upper_pct"]
    # At 95%, fewer than 17 of 20 has a chance under 2%.
    assert covered >= 17


def test_clusters_are_resampled_whole_and_the_seed_decides():
    def width(survey, seed=0):
        row = run("tobit", survey, replicates=50, seed=seed).rows("fractions")[0]
        return row["saf_upper_pct"] - row["saf_lower_pct"]

    alone = people("tobit", 300, cluster="")
    copies = [row | {"cluster": f"{at:03}"} for at, row in enumerate(alone) for _ in range(4)]
    assert width(copies) == pytest.approx(width(alone))
    assert width(alone * 4) < 0.7 * width(alone)
    assert width(alone, seed=1) != width(alone)


@each_method
def test_predicts_for_another_survey(name):
    survey = people(name)
    outcomes = ("expenditure", "days", "disease", "health")
    women = [
        {column: value for column, value in row.items() if column not in outcomes}
        for row in survey
        if row["sex"] == "female"
    ]
    own = [row for row in run(name, survey).rows("fractions") if row["sex"] == "female"]
    assert saf(run(name, survey, women)) == pytest.approx(own[0]["saf_pct"])
    assert saf(run(name, survey, [row | {"smoking": "never"} for row in women])) == 0
    with pytest.raises(Refusal, match="predict has region 'west', which nobody fitted"):
        run(name, survey, [women[0] | {"region": "west"}])


def test_sexes_apart_equal_two_analyses():
    men = [row for row in people() if row["sex"] == "male"]
    apart = figures(run("two_part", people(), sexes="apart"))
    assert apart[1:6] == pytest.approx(figures(run("two_part", men))[1:])


def test_spending_only_columns_stay_out_of_the_health_equations():
    rows = run("structural", people("structural"), spending_only="income").rows("coefficients")
    having = [row["equation"] for row in rows if row["term"] == "income"]
    assert having == ["any spending", "log spending"]


def test_needs_no_first_part_where_everyone_spends():
    found = run("two_part", people(expenditure=lambda row: row["expenditure"] + 100))
    assert set(figures(found, "coefficients", "equation")) == {"log spending"}


def zero_in(region, column):
    return {column: lambda row: row[column] * (row["region"] != region)}


@pytest.mark.parametrize(
    ("name", "changed", "settings", "message"),
    [
        ("two_part", zero_in("south", "expenditure"), {}, "is separated.* region: south"),
        ("two_part", zero_in("east", "expenditure"), {}, "is separated.* region: north"),
        ("two_part", {"expenditure": lambda r: r["income"] > 30}, {}, "is separated|not converge"),
        ("tobit", zero_in("south", "days"), {}, "days lost is separated.* region: south"),
        ("structural", zero_in("north", "disease"), {}, "disease is separated"),
        ("structural", {"health": 2}, {}, "health status lacks an outcome"),
        ("structural", {}, {"spending_only": "cover"}, "spending_only names cover"),
        ("tobit", {"days": 0}, {}, "everyone has 0"),
        (
            "tobit",
            {"pay": lambda r: 12 * r["income"]},
            {"covariates": "income, pay"},
            "income, pay",
        ),
        ("tobit", {"income": 0.1}, {}, "income is the same for everyone"),
        ("tobit", {"smoking": "current"}, {}, "needs smokers and never smokers"),
        ("tobit", {"region": lambda row: str(row["income"])}, {}, "levels of region"),
        ("tobit", {"age": "50-59"}, {}, "'50-59' in survey does not lie within one band"),
        ("tobit", {"age": "20"}, {}, "nobody in the age bands"),
        ("tobit", {"weight": lambda row: row["days"] or None}, {}, "rows with no weight"),
        ("tobit", {"cluster": "a"}, {"replicates": 50}, "only one cluster"),
        ("tobit", {}, {"factors": "income"}, "Both covariates and factors name income"),
    ],
)
def test_refuses_what_cannot_be_fitted(name, changed, settings, message):
    with pytest.raises(Refusal, match=message):
        run(name, people(name, **changed), **settings)


def test_says_when_a_fit_does_not_converge(monkeypatch):
    monkeypatch.setattr(equations, "MAX_ITERATIONS", 2)
    with pytest.raises(Refusal, match="any spending did not converge"):
        run("two_part", people())


def test_refuses_too_much_work(monkeypatch):
    monkeypatch.setattr(counterfactual, "MAX_WORK", 800 * 10 * 60)
    with pytest.raises(Refusal, match="Set replicates to 60 or fewer"):
        run("two_part", people(), replicates=61)


@pytest.mark.parametrize(("rare", "has_interval"), [(1, False), (3, True)])
def test_counts_failed_replicates(rare, has_interval):
    survey = people("tobit", 300, cluster="")
    survey[:rare] = [row | {"region": "west", "days": 5} for row in survey[:rare]]
    found = run("tobit", survey, replicates=100)
    warning = next(each for each in found.warnings if "of 100 bootstrap replicates failed" in each)
    # A replicate fails when it draws none of the rare people.
    assert int(warning.split()[0]) == pytest.approx(100 * np.exp(-rare), rel=0.3, abs=4)
    assert (found.rows("fractions")[0]["saf_lower_pct"] is not None) == has_interval


def test_warns_of_people_left_out_and_a_poor_fit():
    survey = people("tobit", days=lambda row: row["days"] ** 4 / 1e4)
    warnings = " ".join(run("tobit", survey, age_bands="45, 65").warnings)
    assert f"{sum(int(row['age']) < 45 for row in survey)} of 800 people" in warnings
    assert "fits poorly" in warnings


def test_reads_named_columns_from_files():
    frame = pd.DataFrame(people("structural")).rename(columns={"income": "Family Income"})
    frame["disease"] = frame.disease.map({0: "No", 1: "Yes"})
    settings = {"covariates": "Family Income", "factors": "region", "replicates": "0"}
    method, files = (
        find_method("structural"),
        [NamedBytes("survey.csv", frame.to_csv(index=False).encode())],
    )
    found = method.run(read_inputs(method, files, settings=settings))
    assert figures(found) == pytest.approx(figures(run("structural", people("structural"))))
    for name, text, message in [
        ("covariates", "expenditure", "already has a part"),
        ("age_bands", "65, 35", "rising ages"),
        ("replicates", "5", "needs 50 replicates"),
    ]:
        with pytest.raises(Refusal, match=message):
            read_inputs(method, files, settings=settings | {name: text})
