import random

import pytest

from core.errors import Refusal
from costing.inputs.declarations import Inputs
from costing.methods.method import records
from costing.methods.spending.allocation import POPULATION, USE, WEIGHTS, example, run
from costing.methods.spending.diseases import RISKS
from costing.methods.spending.tables import PREVALENCE


def inputs(groups, use, risks, total=1000.0, weights=()):
    """`groups` are sex, age, people, and the percentages of current and former smokers."""
    settings = {"national_expenditure": total, "attributable_pct": 100.0, "relative_risks": None}
    return Inputs(
        example().settings | settings,
        {
            "population": records(POPULATION, "sex age population", (g[:3] for g in groups)),
            "prevalence": records(
                PREVALENCE, "sex age current_pct former_pct", (g[:2] + g[3:] for g in groups)
            ),
            "hospital_use": records(USE, "sex age icd10 days", use),
            "relative_risks": records(RISKS, "cause icd10 sex age current former", risks),
            "disease_weights": records(WEIGHTS, "icd10 weight", weights),
        },
    )


def small(**changes):
    # 1,000 men: 200 smoke and 100 did. Never smokers have 0.1 days of each disease.
    # Cancer, risks 6 and 3: 100 + 100 + 20 days. Heart, risks 3 and 2: 100 + 40 + 10 days.
    return inputs(
        [("male", "35-64", 1000, 20, 10)],
        [("male", "35-64", "C34", 220), ("male", "35-64", "I21", 150)],
        [("Cancer", "C34", "male", "35+", 6, 3), ("Heart", "I20-I25", "male", "35+", 3, 2)],
        **{"total": 1700.0} | changes,
    )


def sensitivity(outcome, number):
    [row] = [r for r in outcome.rows("sensitivity") if r["analysis"].startswith(f"{number}.")]
    return row["current"], row["former"]


def test_170_attributable_days_share_1700_at_10_a_day():
    outcome = run(small())
    figures = [
        (row["people"], row["days_per_person"], row["per_person"], row["expenditure"])
        for row in outcome.rows("allocation")
    ]
    assert figures == [pytest.approx((200, 0.7, 7, 1400)), pytest.approx((100, 0.3, 3, 300))]
    assert [row["expenditure"] for row in outcome.rows("diseases")] == pytest.approx([1200, 500])


def test_disease_weights():
    # Cancer's 120 days count three times: 410 in all, so a day costs 1.
    rows = run(small(total=410.0, weights=[("C00-C97", 3)])).rows("allocation")
    assert [row["per_person"] for row in rows] == pytest.approx([3 * 0.5 + 0.2, 3 * 0.2 + 0.1])


def test_the_six_sensitivity_analyses():
    given = small()
    cancer, heart = given.tables["hospital_use"]
    cancer |= {"stays": 22, "days_any_diagnosis": 220}
    heart |= {"stays": 30, "days_any_diagnosis": 450}
    outcome = run(given)
    # A current and a former smoker's excess, up to a common factor. With higher risks, the
    # never smokers' rate is the observed one over the new mean risk.
    excess = {
        1: (0.01 * 5 + 0.02 * 2, 0.01 * 2 + 0.02 * 1),
        2: (0.1 * 5 + 0.3 * 2, 0.1 * 2 + 0.3 * 1),
        3: (2 * 0.5 + 0.2, 2 * 0.2 + 0.1),
        4: (0.5 + 2 * 0.2, 0.2 + 2 * 0.1),
        5: (220 / 2.95 * 8 + 150 / 1.9 * 3.5, 220 / 2.95 * 3.5 + 150 / 1.9 * 2),
        6: (220 / 2.35 * 5 + 150 / 1.6 * 2, 220 / 2.35 * 3.5 + 150 / 1.6 * 2),
    }
    for number, (current, former) in excess.items():
        price = 1700 / (200 * current + 100 * former)
        assert sensitivity(outcome, number) == pytest.approx((price * current, price * former))
    assert not outcome.warnings


def test_says_what_it_left_out():
    given = small()
    given.tables["hospital_use"] += records(
        USE, "sex age icd10 days", [("male", "35-64", "B50", 9)]
    )
    warnings = " ".join(run(given).warnings)
    assert "9 (days). Outside the causes" in warnings
    assert "needs stays in every row" in warnings


@pytest.mark.parametrize("seed", range(25))
def test_every_analysis_sums_to_the_national_total(seed):
    draw = random.Random(seed)
    strata = [(sex, age) for sex in ("male", "female") for age in ("35-54", "55-74", "75+")]
    strata = draw.sample(strata, draw.randint(1, 6))
    codes = draw.sample(["C34", "I21", "I64", "J44", "A15"], draw.randint(1, 5))
    total = 10 ** draw.uniform(2, 15)
    given = inputs(
        [(*s, 10 ** draw.uniform(1, 8), draw.uniform(1, 60), draw.choice([0, 35])) for s in strata],
        [(*s, code, 10 ** draw.uniform(0, 7)) for s in strata for code in codes],
        [(c, c, *s, draw.uniform(1, 30), draw.uniform(0.5, 9)) for s in strata for c in codes],
        total,
        [(codes[0], draw.uniform(0.1, 5))],
    )
    outcome = run(given)
    for output in ("allocation", "diseases"):
        assert sum(row["expenditure"] for row in outcome.rows(output)) == pytest.approx(total)
    people = {(r["sex"], r["age"], r["status"]): r["people"] for r in outcome.rows("allocation")}
    spent = {}
    for row in outcome.rows("sensitivity"):
        for status in ("current", "former"):
            cost = row[status] * people[row["sex"], row["age"], status]
            spent[row["analysis"]] = spent.get(row["analysis"], 0) + cost
    assert list(spent.values()) == pytest.approx([total] * 5)


# Maciosek and others (2015), Table 2: a current and a former smoker's days, then their dollars.
TABLE_2 = {
    ("male", "35-54"): (0.088, 0.022, 1472, 372),
    ("male", "55-64"): (0.298, 0.080, 4979, 1336),
    ("male", "65-74"): (0.602, 0.173, 10044, 2886),
    ("male", "75+"): (0.993, 0.288, 16569, 4807),
    ("female", "35-54"): (0.083, 0.011, 1382, 178),
    ("female", "55-64"): (0.236, 0.066, 3940, 1103),
    ("female", "65-74"): (0.492, 0.154, 8212, 2575),
    ("female", "75+"): (0.950, 0.272, 15863, 4542),
}


def test_the_papers_days_give_its_dollars_whatever_the_size_of_the_groups():
    # The paper prints no populations or risks. These are chosen to give its days, with never
    # smokers at 1 day. Its dollars, times these people, are then the total to be shared.
    groups, use, risks, total = [], [], [], 0
    for at, (stratum, (current, former, *dollars)) in enumerate(TABLE_2.items()):
        people = 1000 * (at + 1) ** 2
        groups.append((*stratum, people, 20, 30))
        use.append((*stratum, "I21", people * (1 + 0.2 * current + 0.3 * former)))
        risks.append(("Any", "I21", *stratum, 1 + current, 1 + former))
        total += people * (0.2 * dollars[0] + 0.3 * dollars[1])
    rows = run(inputs(groups, use, risks, total)).rows("allocation")
    assert len(rows) == 16
    for row in rows:
        printed = TABLE_2[row["sex"], row["age"]][2 + (row["status"] == "former")]
        # Days are printed to 0.001, which is worth $17.
        assert row["per_person"] == pytest.approx(printed, abs=17)


def test_all_ages_by_own_ages_and_by_former_smokers():
    # Young: 30 current at 1 day, 10 former at 0.5. Old: 10 current at 4 days, 30 former at 2.
    given = inputs(
        [("male", "35-64", 100, 30, 10), ("male", "65+", 100, 10, 30)],
        [("male", "35-64", "I21", 135), ("male", "65+", "I21", 500)],
        [("Heart", "I21", "male", "35+", 2, 1.5)],
        total=135.0,
    )
    own, formers = run(given).rows("all_ages")
    assert (own["current"], own["former"]) == pytest.approx((70 / 40, 65 / 40))
    assert (formers["current"], formers["ratio"]) == pytest.approx((130 / 40, 0.5))


@pytest.mark.parametrize(
    ("table", "at", "change", "message"),
    [
        ("hospital_use", 1, {"icd10": "C34"}, "repeats or overlaps"),
        ("hospital_use", 1, {"age": "35-54"}, "same groups for every disease"),
        ("population", 0, {"population": 0}, "nobody is in male"),
        ("population", 0, {"age": "35+"}, "no rows add up"),
        ("prevalence", 0, {"sex": "female"}, "no row covers male"),
        ("prevalence", 0, {"current_pct": 0, "former_pct": 0}, "nothing to allocate by"),
        ("disease_weights", 0, {"icd10": "C34.1"}, "covers only part of C34"),
    ],
)
def test_refusals(table, at, change, message):
    given = small(weights=[("C34", 2)])
    given.tables[table][at] |= change
    with pytest.raises(Refusal, match=message):
        run(given)
