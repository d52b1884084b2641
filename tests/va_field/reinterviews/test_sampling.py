from collections import Counter
from itertools import count
from math import ceil

import pytest
from hypothesis import given
from hypothesis import strategies as st

from va_field.reinterviews.sampling import Stratum, choose, pack, unpack

arrivals = st.dictionaries(st.sampled_from([None, 1, 2, 3, 4]), st.integers(1, 70))
percents = st.sampled_from([5, 5, 5, 7, 33, 100]) | st.integers(5, 100)


@given(st.lists(st.tuples(arrivals, percents, st.text(max_size=5)), min_size=1, max_size=8))
def test_every_draw_in_a_sequence_selects_enough_and_no_more(draws):
    strata, ids = {}, count(1)
    for arrived, percent, seed in draws:
        for who, number in arrived.items():
            stratum = strata.setdefault(who, Stratum(who, [], []))
            stratum.interviews.extend(next(ids) for _ in range(number))
        frame = list(strata.values())
        floors = [len(s.interviews) * percent // 100 for s in frame]
        for_floors = sum(max(len(s.selected), f) for s, f in zip(frame, floors, strict=True))
        for_total = ceil(sum(len(s.interviews) for s in frame) * percent / 100)

        chosen = choose(frame, percent, seed)
        assert choose(unpack(pack(frame)), percent, seed) == chosen
        for stratum, floor in zip(frame, floors, strict=True):
            stratum.selected.extend(each for each in chosen if each in stratum.interviews)
            assert len(set(stratum.selected)) == len(stratum.selected) >= floor
        assert sum(len(s.selected) for s in frame) == max(for_floors, for_total)
        assert choose(frame, percent, "another seed") == []


def times_chosen(frame, draws=3000):
    return Counter(each for seed in range(draws) for each in choose(frame, 5, str(seed)))


def test_a_busy_and_an_occasional_interviewers_reports_have_the_same_chance():
    times = times_chosen([Stratum(1, [*range(57)], []), Stratum(2, [57, 58, 59], [])])
    # 3 of 60, 3,000 times: 150 each, with a standard deviation of 12.
    assert all(times[each] == pytest.approx(150, abs=48) for each in range(60))


def test_reports_that_were_passed_over_keep_a_chance_but_recent_ones_have_more():
    times = times_chosen([Stratum(1, [*range(40)], [19]), Stratum(2, [40, 41], [])], 6000)
    assert set(times) == set(range(42)) - {19}
    assert max(times[old] for old in range(19)) < min(times[new] for new in range(20, 40))


def test_stored_draws_stay_repeatable():
    # The second throw picks the report: `printf audit:1 | sha256sum`, modulo 20.
    assert choose([Stratum(1, [*range(20)], [])], 5, "audit") == [3]
