"""Synthetic physicians' work, leaving cases at every stage."""

from collections.abc import Sequence
from datetime import timedelta
from random import Random

from django.utils import timezone

from coding.allocation.slots import offer_slots
from coding.deciding import ADJUDICATION, INDEPENDENT, RECONCILIATION, SLOTS
from coding.imports.rows import Codes, replay
from coding.models import Case, Decision, Review, ReviewState
from config.demo.illnesses import Illness
from core.models import Programme, User

# How many of the five codes a case has, and the share of cases that have so many.
CODES_GIVEN = {0: 2, 1: 1, 2: 1, 4: 2, 5: 94}
CHANCE_OF_RIGHT_CODE = {INDEPENDENT: 0.78, RECONCILIATION: 0.75, ADJUDICATION: 0.92}


def code_cases(
    random: Random, cases: Sequence[tuple[Case, Illness]], physicians: Sequence[User]
) -> None:
    """Written in bulk, since a request for each review would take a minute."""
    rule = Programme.current().agreement_rule
    reviews, decisions = [], []
    for case, illness in cases:
        played = replay(_codes(random, illness), dict.fromkeys(SLOTS, rule))
        case.stage, case.final_code = played.stage, played.final_code
        # With the last physician never among the first two, every adjudication has a taker.
        pair = random.sample(physicians[:-1], 2)
        third = random.choice([physician for physician in physicians if physician not in pair])
        when = timezone.now() - timedelta(days=random.uniform(1, 90))
        reviews += [
            Review(
                case=case,
                round=case.round,
                stage=stage,
                slot=slot,
                state=ReviewState.SUBMITTED,
                physician=third if stage == ADJUDICATION else pair[slot - 1],
                code=code,
                keywords=random.sample(illness.keywords, random.randint(1, len(illness.keywords))),
                certainty=random.choices(["low", "medium", "high"], [1, 3, 3])[0],
                narrative_quality=random.choices(["poor", "fair", "good"], [1, 4, 5])[0],
                offered_at=when - timedelta(days=random.uniform(0.1, 4)),
                assigned_at=when - timedelta(minutes=random.uniform(3, 20)),
                closed_at=when,
            )
            for (stage, slot), code in played.codes.items()
        ]
        decisions += [
            Decision(
                case=case,
                round=case.round,
                stage=stage,
                rule=rule,
                outcome=verdict.outcome,
                final_code=verdict.final_code,
                decided_at=when,
            )
            for stage, verdict in played.verdicts.items()
        ]
    stored = [case for case, _ in cases]
    Review.objects.filter(case__in=stored).delete()
    Case.objects.bulk_update(stored, ["stage", "final_code"], batch_size=100)
    Review.objects.bulk_create(reviews)
    Decision.objects.bulk_create(decisions)
    offer_slots(stored)


def _codes(random: Random, illness: Illness) -> Codes:
    [given] = random.choices(list(CODES_GIVEN), list(CODES_GIVEN.values()))
    slots = [(stage, slot) for stage in SLOTS for slot in SLOTS[stage]]
    return {
        (stage, slot): illness.code
        if random.random() < CHANCE_OF_RIGHT_CODE[stage]
        else random.choice(illness.mistaken_for)
        for stage, slot in slots[:given]
    }
