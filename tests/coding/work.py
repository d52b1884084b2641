"""Physicians at work, through the product's own write functions."""

from django.db.models import Count, F

from coding.allocation.offers import take_next_case
from coding.models import Case
from coding.workflow.cases import with_final_causes
from coding.workflow.reviews import submit_review
from tests.factories import make_report, make_user
from va_field.models import Death


def physicians(count, area=None):
    return [make_user("physician", area) for _ in range(count)]


def code_next(physician, code, *keywords):
    review = take_next_case(actor=physician)
    return submit_review(
        actor=physician,
        review_id=review.uuid,
        code=code,
        keywords=keywords or ["cough"],
        confirmed=True,
    )


def disagreement(first, second, **report):
    """A case at reconciliation, coded C34 and A16."""
    report = make_report(**report)
    code_next(first, "C34", "smoker")
    code_next(second, "A16", "night sweats")
    return Case.objects.get(report=report)


def state_of(case):
    case.refresh_from_db()
    return case.stage, case.final_code


def decisions_of(case):
    return list(case.decisions.order_by("pk").values_list("round", "rule", "outcome", "final_code"))


def edit(report, narrative="It was a fall from a roof.", **fields):
    interview = report.interview
    return make_report(
        interview.interviewer, id=interview.death.external_id, narrative=narrative, **fields
    )


def count_final_causes():
    deaths = with_final_causes(Death.objects.all())
    cells = deaths.values("sex", "year", "age_start", code=F("icd10")).annotate(deaths=Count("*"))
    return [cell | {"icd10": cell["code"] or None} for cell in cells]


def counted():
    return [(cell["icd10"], cell["deaths"]) for cell in count_final_causes()]
