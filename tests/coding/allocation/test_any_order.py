"""No order of actions breaks blindness, strands a case or gives it two final causes."""

from collections import Counter
from contextlib import suppress
from itertools import count

import pytest
from django.db import transaction
from django.http import Http404
from django.utils import timezone
from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, rule, run_state_machine_as_test

from coding.allocation.deadlines import expire_overdue
from coding.allocation.eligibility import stranded_slots
from coding.allocation.offers import hand_back, take_next_case
from coding.allocation.physicians import update_physician
from coding.deciding import SLOTS
from coding.models import Case, Review
from coding.portal.case_files import read_case_file
from coding.workflow.cases import reopen_case, settle_change
from coding.workflow.reviews import submit_review
from coding.workflow.uncodable import cannot_code
from core.errors import Conflict
from core.models import User
from tests.coding.work import count_final_causes, edit, physicians
from tests.factories import make_report, make_user
from va_field.models import Interview, Report
from va_field.signals import report_stored

anyone = st.integers(0, 3)
codes = st.sampled_from(["C34", "A16", "I21"])


class Portal(RuleBasedStateMachine):
    """Four physicians, and one death with its re-interview."""

    def __init__(self, reached):
        super().__init__()
        self.savepoint, self.reached, self.numbers = transaction.savepoint(), reached, count()
        self.pool, self.coordinator = physicians(4), make_user("coordinator")
        self.report = make_report(language="en")
        again = Interview.objects.create(death=self.report.interview.death, is_reinterview=True)
        report_stored.send(Report, actor=None, reports=[Report.objects.create(interview=again)])

    def next_for(self, who):
        actor = User.objects.get(pk=self.pool[who].pk)
        review = actor.is_active and take_next_case(actor=actor)
        return review and {"actor": actor, "review_id": review.uuid}

    @rule(who=anyone)
    def take(self, who):
        self.next_for(who)

    @rule(turns=st.lists(st.tuples(anyone, codes), min_size=2, max_size=6))
    def code(self, turns):
        for who, code in turns:
            if mine := self.next_for(who):
                secret = f"secret-{next(self.numbers)}-"
                submit_review(**mine, code=code, keywords=[secret], confirmed=True)
                self.independent_reviewers_are_blind()

    @rule(who=anyone, route=st.sampled_from(["back", "field", "language"]))
    def decline(self, who, route):
        if (mine := self.next_for(who)) and route == "back":
            hand_back(**mine, reason="secret-reason")
        elif mine:
            with suppress(Conflict):
                cannot_code(**mine, route=route, reason="secret-reason", language="hi")

    @rule(who=anyone, active=st.booleans(), available=st.booleans())
    def come_or_go(self, who, active, available):
        user = self.pool[who]
        User.objects.filter(pk=user.pk).update(is_active=active)
        update_physician(actor=self.coordinator, user=user, available=available, languages="en,hi")
        expire_overdue()

    @rule()
    def deadlines_pass(self):
        Review.objects.filter(state="held").update(due_at=timezone.now())
        Case.objects.exclude(hold="").update(hold_until=timezone.now())
        expire_overdue()

    @rule(recode=st.booleans())
    def correct(self, recode):
        latest = edit(self.report, f"Version {next(self.numbers)}.", language="en")
        case = Case.objects.get(interview=latest.interview)
        with suppress(Http404):
            settle_change(
                actor=self.coordinator, case_id=case.uuid, version=latest.version, recode=recode
            )

    @rule()
    def reopen(self):
        for case in Case.objects.filter(stage="final"):
            reopen_case(actor=self.coordinator, case_id=case.uuid, reason="Audit")
            self.reached.add("reopened")

    @invariant()
    def independent_reviewers_are_blind(self):
        for review in Review.objects.filter(state="held", stage="independent"):
            file = read_case_file(actor=review.physician, review_id=review.uuid)
            assert not file.history
            assert not file.discussion
            assert "secret" not in repr(file)

    @invariant()
    def cases_are_sound(self):
        for case in Case.objects.prefetch_related("reviews", "decisions"):
            self.reached.update([case.stage, case.hold], (r.state for r in case.reviews.all()))
            finals = [d.final_code for d in case.decisions.all() if d.round == case.round]
            assert "".join(finals) == case.final_code
            live = [r for r in case.reviews.all() if r.state in ("open", "held", "submitted")]
            waiting = [r for r in live if r.state != "submitted"]
            assert all((r.round, r.stage) == (case.round, case.stage) for r in waiting)
            assert all(r.due_at for r in waiting if r.state == "held")
            live = [r for r in live if r.round == case.round]
            if case.hold:
                assert case.hold_until
            elif case.stage != "final":
                assert waiting
                assert sorted(r.slot for r in live if r.stage == case.stage) == [*SLOTS[case.stage]]
            voices = {(r.physician_id, r.stage == "adjudication", r.slot) for r in live}
            assert all(n == 1 for who, n in Counter(v[0] for v in voices).items() if who)
        assert sum(cell["deaths"] for cell in count_final_causes()) == 1

    def work_until_idle(self):
        while turns := [mine for who in range(len(self.pool)) if (mine := self.next_for(who))]:
            for mine in turns:
                submit_review(**mine, code="C34", keywords=["cough"], confirmed=True)

    def teardown(self):
        """What the pool cannot finish is shown to the coordinator, and newcomers can finish it."""
        try:
            self.deadlines_pass()
            self.work_until_idle()
            shown = {slot.case for slot in stranded_slots(self.coordinator)}
            assert shown == set(Case.objects.exclude(stage="final"))
            for newcomer in physicians(2):
                update_physician(actor=newcomer, user=newcomer, languages="en,hi")
                self.pool.append(newcomer)
            self.work_until_idle()
            assert not Case.objects.exclude(stage="final")
        finally:
            transaction.savepoint_rollback(self.savepoint)


@pytest.mark.django_db
@pytest.mark.one_database
def test_no_order_of_actions_breaks_the_rules():
    reached = set()
    limits = settings(max_examples=8, stateful_step_count=20, phases=[Phase.generate])
    run_state_machine_as_test(lambda: Portal(reached), settings=limits)
    assert reached >= {"reconciliation", "adjudication", "final", "reopened", "field", "expired"}
