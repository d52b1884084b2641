from random import Random

import pytest

from coding.quality.outliers import Measure, find_outliers, lower_share, much_less, p_values
from core.icd10.groups import is_ill_defined


def test_fishers_tea_tasting():
    # All four low values fall to one of two people: one way in C(8, 4) = 70.
    assert dict(p_values({1: [0] * 4, 2: [1] * 4})) == pytest.approx({1: 1 / 70, 2: 1})
    assert dict(p_values({1: [1, 2, 3, 4], 2: [5, 6, 7, 8]}))[1] == pytest.approx(1 / 70)


def test_nobody_is_flagged_alone_on_few_reports_or_for_a_trifle():
    def flags(values, matters=lower_share):
        return find_outliers([Measure("m", values, matters)])

    assert flags({1: [0] * 50}) == flags({1: [1] * 9, 2: [1] * 9}) == set()
    others = {who: [1, 1, 1, 0] * 5 for who in range(2, 12)}
    assert flags({1: [0, 0]} | others) == set()
    assert flags({1: [0] * 8} | others) == {(1, "m")}
    assert flags({1: [39] * 500, 2: [40] * 500}, much_less) == set()
    assert flags({1: [20] * 500, 2: [40] * 500}, much_less) == {(1, "m")}


def simulated(random, hurried=1.0):
    sizes = dict(enumerate([30, 3, 5, 10, 20, 40, 60, 100, 150, 25, 25, 25]))
    minutes = {
        who: [random.lognormvariate(3.5, 0.5) * (1 if who else hurried) for _ in range(size)]
        for who, size in sizes.items()
    }
    agreed = {who: [random.random() < 0.7 for _ in range(size)] for who, size in sizes.items()}
    # Any gap counts, so that the test and its correction alone hold the rate down.
    return [Measure("minutes", minutes, lambda *_: True), Measure("cause", agreed, lambda *_: True)]


def test_alike_interviewers_raise_a_false_alarm_in_under_one_table_in_twenty():
    random = Random(1)
    tables = [simulated(random) for _ in range(400)]
    assert sum(bool(find_outliers(table)) for table in tables) <= 20
    uncorrected = [min(p for m in table for _, p in p_values(m.values)) for table in tables[:50]]
    assert sum(p < 0.05 for p in uncorrected) > 10


def test_an_interviewer_who_takes_half_the_time_is_usually_found():
    random = Random(2)
    assert sum((0, "minutes") in find_outliers(simulated(random, 0.5)) for _ in range(100)) >= 80


def test_ill_defined_causes():
    assert all(map(is_ill_defined, ["R99", "R54", "R50.9", "I46", "I46.9", "J96.0", "P28.5"]))
    assert not any(map(is_ill_defined, ["R95", "I21", "C34.9", "I95", "P28"]))
