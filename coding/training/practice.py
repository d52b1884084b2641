"""A physician's answers to practice cases, and the scores that they add up to.

A physician reaches a case's reference code only through their own answer.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any
from uuid import UUID

from django.db import transaction
from django.db.models import Count, Q, QuerySet
from django.shortcuts import get_object_or_404

from coding.deciding import MARKS
from coding.masking.masks import Mask
from coding.models import PracticeAnswer, PracticeCase
from coding.training.exercises import checked_code
from coding.training.marking import Score, mark_of
from coding.workflow.reviews import NeedsConfirmation
from core.access import in_scope, require
from core.audit import audit
from core.errors import Conflict
from core.models import RoleGrant, User
from core.roles import Permission, roles_with


@dataclass(frozen=True)
class Exercise:
    """A case without its reference. `feedback` is None until it has been answered."""

    uuid: UUID
    number: int
    sex: str
    age: str
    narrative: str
    feedback: PracticeAnswer | None = None


def exercise_of(case: PracticeCase, feedback: PracticeAnswer | None = None) -> Exercise:
    narrative = Mask().over(case.narrative)
    return Exercise(case.uuid, case.pk, case.sex, case.age.spoken, narrative, feedback)


def waiting_for(actor: User) -> QuerySet[PracticeCase]:
    require(actor, Permission.CODE_DEATHS)
    in_use = PracticeCase.objects.filter(retired=False)
    return in_use.exclude(answers__physician=actor).exclude(known_to=actor)


def answers_of(actor: User) -> QuerySet[PracticeAnswer]:
    require(actor, Permission.CODE_DEATHS)
    return PracticeAnswer.objects.filter(physician=actor).select_related("case")


def read_exercise(*, actor: User, case_id: UUID) -> Exercise:
    if answer := answers_of(actor).filter(case__uuid=case_id).first():
        return exercise_of(answer.case, answer)
    return exercise_of(get_object_or_404(waiting_for(actor), uuid=case_id))


@transaction.atomic
def answer_case(*, actor: User, case_id: UUID, code: str, confirmed: bool = False) -> Exercise:
    """Mark the physician's one attempt. A repeat of the same code does nothing."""
    require(actor, Permission.CODE_DEATHS)
    case = get_object_or_404(PracticeCase.objects.select_for_update(), uuid=case_id)
    exercise = read_exercise(actor=actor, case_id=case_id)
    code, warnings = checked_code(code, case, "code")
    if exercise.feedback:
        if exercise.feedback.code != code:
            raise Conflict(
                "You have already answered this practice case. Take the next one.",
                code="practice_case_answered",
            )
        return exercise
    if warnings and not confirmed:
        raise NeedsConfirmation(warnings)
    answer = case.answers.create(
        physician=actor, code=code, mark=mark_of(code, case.reference_code)
    )
    audit(actor, "practice_case.answered", case)
    return exercise_of(case, answer)


@dataclass(frozen=True)
class Result:
    physician: User
    score: Score


def score_of(actor: User) -> Score:
    return Score(**answers_of(actor).aggregate(**_counts()))


def trainees_of(actor: User) -> QuerySet[User]:
    """Active physicians whose role lies within the coordinator's areas."""
    require(actor, Permission.COORDINATE_CODING)
    grants = RoleGrant.objects.filter(
        in_scope(actor, Permission.COORDINATE_CODING), role__in=roles_with(Permission.CODE_DEATHS)
    )
    return User.objects.filter(is_active=True, pk__in=grants.values("user")).order_by("username")


def results_of(physicians: Iterable[User]) -> list[Result]:
    physicians = list(physicians)
    rows: Iterable[Mapping[str, Any]] = (
        PracticeAnswer.objects.filter(physician__in=physicians)
        .values("physician")
        .annotate(**_counts())
    )
    scores = {row["physician"]: Score(**{mark: row[mark] for mark in MARKS}) for row in rows}
    return [Result(physician, scores.get(physician.pk, Score())) for physician in physicians]


def answers_to(actor: User, case: PracticeCase) -> QuerySet[PracticeAnswer]:
    """A right answer gives the reference away, so the case must come from `read_case`."""
    return case.answers.filter(physician__in=trainees_of(actor)).select_related("physician")


def _counts() -> dict[str, Count]:
    return {mark: Count("pk", filter=Q(mark=mark)) for mark in MARKS}
