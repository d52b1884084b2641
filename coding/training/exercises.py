"""A coordinator writes, corrects and retires practice cases. The whole programme shares them."""

from uuid import UUID

from django.db import transaction
from django.db.models import Count, QuerySet
from django.shortcuts import get_object_or_404

from coding.models import PracticeCase
from coding.training.marking import mark_of
from core.access import require
from core.ages import Age
from core.audit import audit
from core.errors import Refusal
from core.icd10.catalogue import parse_current_code
from core.icd10.checks import check_entry
from core.models import User
from core.roles import Permission
from core.sexes import parse_sex

MAX_TEXT_LENGTH = 20_000


def checked_code(text: str, case: PracticeCase, field: str) -> tuple[str, list[str]]:
    """The code as it is stored, and any warnings about it, by the checks of a real review."""
    try:
        code = parse_current_code(text)
    except Refusal as refusal:
        refusal.field = field
        raise
    check = check_entry(code, sex=case.sex, age=case.age, stillbirth=False)
    if check.refusal:
        raise Refusal("{reason}", code="impossible_cause", field=field, reason=check.refusal)
    return code, list(check.warnings)


def all_cases(actor: User | None) -> QuerySet[PracticeCase]:
    """For lists, which leave the reference out. `read_case` gives it."""
    require(actor, Permission.COORDINATE_CODING)
    return PracticeCase.objects.annotate(answered=Count("answers")).order_by("retired", "pk")


def read_case(*, actor: User | None, case_id: UUID) -> PracticeCase:
    require(actor, Permission.COORDINATE_CODING)
    case = get_object_or_404(PracticeCase, uuid=case_id)
    _disclose(case, actor)
    return case


@transaction.atomic
def write_case(
    *,
    actor: User | None,
    sex: str,
    age: Age,
    narrative: str,
    reference_code: str,
    explanation: str,
    case_id: UUID | None = None,
) -> PracticeCase:
    """Add a case, or with `case_id` correct one and mark its answers again."""
    require(actor, Permission.COORDINATE_CODING)
    case = _locked(case_id) if case_id else PracticeCase()
    case.sex, case.age_start, case.age_end = parse_sex(sex), age.start, age.end
    case.narrative, case.explanation = narrative.strip(), explanation.strip()
    _check_texts(case)
    # Warnings do not stop it: a case may be written to teach that R99 is the honest answer.
    case.reference_code, _ = checked_code(reference_code, case, "reference_code")
    case.save()
    for code in set(case.answers.values_list("code", flat=True)):
        case.answers.filter(code=code).update(mark=mark_of(code, case.reference_code))
    _disclose(case, actor)
    audit(actor, "practice_case.edited" if case_id else "practice_case.written", case)
    return case


@transaction.atomic
def set_retired(*, actor: User | None, case_id: UUID, retired: bool) -> PracticeCase:
    """A retired case is set to nobody else. Its answers stay in the scores."""
    require(actor, Permission.COORDINATE_CODING)
    case = _locked(case_id)
    if not (retired or case.narrative):
        raise Refusal(
            "This case's narrative was erased. Write another before restoring it.",
            code="practice_narrative_erased",
        )
    if case.retired != retired:
        case.retired = retired
        case.save(update_fields=["retired"])
        audit(actor, "practice_case.retired" if retired else "practice_case.restored", case)
    return case


def _locked(case_id: UUID) -> PracticeCase:
    return get_object_or_404(PracticeCase.objects.select_for_update(), uuid=case_id)


def _disclose(case: PracticeCase, actor: User | None) -> None:
    if actor is not None:
        case.known_to.add(actor)


def _check_texts(case: PracticeCase) -> None:
    if not 0 < len(case.narrative) <= MAX_TEXT_LENGTH:
        raise Refusal(
            "Write the narrative, in up to {limit:,} characters.",
            code="bad_practice_narrative",
            field="narrative",
            limit=MAX_TEXT_LENGTH,
        )
    if not 0 < len(case.explanation) <= MAX_TEXT_LENGTH:
        raise Refusal(
            "Write the explanation, in up to {limit:,} characters.",
            code="bad_practice_explanation",
            field="explanation",
            limit=MAX_TEXT_LENGTH,
        )
