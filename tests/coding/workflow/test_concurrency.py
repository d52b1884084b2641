from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import pytest
from django.db import connection

from coding.allocation.offers import take_next_case
from coding.models import Case, Decision, Review
from coding.workflow.reviews import submit_review
from tests.coding.work import physicians
from tests.factories import make_report

pytestmark = pytest.mark.django_db(transaction=True)


def at_once(action, items):
    barrier = Barrier(len(items))

    def run(item):
        barrier.wait()
        try:
            return action(item)
        finally:
            connection.close()

    with ThreadPoolExecutor(len(items)) as pool:
        return list(pool.map(run, items))


def test_twenty_physicians_at_once_never_share_a_slot():
    for _ in range(10):
        make_report()
    pool = physicians(20)
    taken = at_once(lambda physician: take_next_case(actor=physician), pool)
    assert len({review.pk for review in taken}) == 20
    holders = dict(Review.objects.values_list("pk", "physician"))
    assert [holders[review.pk] for review in taken] == [physician.pk for physician in pool]


def test_a_rush_fills_each_slot_once_and_decides_each_case_once():
    for _ in range(4):
        make_report()
    # Ten physicians, each clicking twice, for eight slots.
    taken = at_once(lambda physician: take_next_case(actor=physician), physicians(10) * 2)
    reviews = set(filter(None, taken))
    assert len(reviews) == len({review.physician_id for review in reviews}) == 8
    assert len({(review.pk, review.physician_id) for review in filter(None, taken)}) == 8

    at_once(
        lambda r: submit_review(actor=r.physician, review_id=r.uuid, code="C34", keywords=["x"]),
        [*reviews] * 2,
    )
    assert list(Case.objects.values_list("final_code", flat=True)) == ["C34"] * 4
    assert Decision.objects.count() == 4
