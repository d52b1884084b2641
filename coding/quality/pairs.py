"""A death's two reports, once both are in."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from uuid import UUID

from django.db.models import Prefetch, QuerySet
from django.shortcuts import get_object_or_404

from coding.deciding import AGREEMENT_RULES
from coding.quality.blindness import withheld
from coding.quality.concordance import Line, compare_facts, compare_symptoms, share_agreeing
from core.access import in_scope, require
from core.audit import audit
from core.icd10.catalogue import title_of
from core.models import Programme, User
from core.roles import Permission
from va_field.models import Attachment, Death, Interview, Report, is_counted
from va_field.reports.lineage import files_of


@dataclass(frozen=True)
class Pair:
    death: Death
    first: Report
    second: Report
    rule: str

    @property
    def files(self) -> list[QuerySet[Attachment]]:
        return [files_of(self.first), files_of(self.second)]

    @cached_property
    def facts(self) -> list[Line]:
        return compare_facts(self.first, self.second)

    @cached_property
    def symptoms(self) -> list[Line]:
        return compare_symptoms(self.first, self.second)

    @cached_property
    def cause(self) -> Line:
        """Final causes only: a single physician's code is never shown."""
        codes = [_final_code(self.first), _final_code(self.second)]
        first, second = (f"{code} {title_of(code)}" if code else "Not yet coded" for code in codes)
        agrees = AGREEMENT_RULES[self.rule](*codes) if all(codes) else None
        return Line("Final cause", first, second, agrees)

    @property
    def facts_share(self) -> float | None:
        return share_agreeing(self.facts)

    @property
    def symptoms_share(self) -> float | None:
        return share_agreeing(self.symptoms)


def paired_deaths(actor: User) -> QuerySet[Death]:
    """Deaths in the supervisor's areas with two reports, latest first, ready for `pairs_of`."""
    require(actor, Permission.SUPERVISE_FIELDWORK)
    current = Report.objects.filter(is_current=True)
    deaths = (
        Death.objects.filter(in_scope(actor, Permission.SUPERVISE_FIELDWORK), is_counted())
        .filter(interviews__is_reinterview=True, interviews__reports__is_current=True)
        .filter(interviews__is_reinterview=False, interviews__reports__is_current=True)
        .filter(erased_at=None)
        .exclude(withheld(actor, "pk"))
    )
    interviews = Interview.objects.select_related("interviewer", "case").order_by("is_reinterview")
    return (
        deaths.select_related("area")
        .prefetch_related(
            Prefetch("interviews", interviews), Prefetch("interviews__reports", current)
        )
        .order_by("-pk")
    )


def pairs_of(deaths: Iterable[Death]) -> Iterable[Pair]:
    rule = Programme.current().agreement_rule
    for death in deaths:
        first, second = (interview.reports.all()[0] for interview in death.interviews.all())
        yield Pair(death, first, second, rule)


def read_pair(*, actor: User, death_id: UUID) -> Pair:
    [pair] = pairs_of([get_object_or_404(paired_deaths(actor), uuid=death_id)])
    for report in (pair.first, pair.second):
        audit(actor, "narrative.read", report)
    return pair


def _final_code(report: Report) -> str:
    case = getattr(report.interview, "case", None)
    return case.final_code if case else ""
