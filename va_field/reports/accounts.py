"""What several interviewers brought back from one household, in the order in which it happened.

An account is one interviewer's report with its corrections. Tablets sync days late, so order is
taken from the days and times of the visits, and never from arrival.
"""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta
from enum import StrEnum
from itertools import combinations
from typing import Self

from django.db.models import Q, QuerySet
from django.utils import timezone

from core.models import User
from va_field.models import Interview, Report, Visit, is_counted
from va_field.reports.scope import interviews_supervised_by

# How far out a device's clock may be, and still be believed.
CLOCK_ERROR = timedelta(minutes=5)
_LAST = datetime.max.replace(tzinfo=UTC)


@dataclass(frozen=True)
class When:
    """What a device said of a visit. Older apps and files give no time, and some no day."""

    day: date | None
    at: datetime | None

    @classmethod
    def of(cls, visit: Report | Visit) -> Self:
        day = visit.interviewed_on if isinstance(visit, Report) else visit.visited_on
        return cls(day, visit.began_at)

    def precedes(self, other: "When") -> bool:
        """Beyond doubt, though each of the two clocks may be out."""
        if not (self.day and other.day):
            return False
        if self.day == other.day and self.at and other.at:
            return other.at - self.at > 2 * CLOCK_ERROR
        return self.day < other.day


class Standing(StrEnum):
    """What a refusal means, beside the interview's reports."""

    UNREPORTED = "no_report"
    BEFORE = "before_interview"
    UNCLEAR = "order_unknown"
    AFTER = "after_interview"
    OWN = "by_the_interviewer"


@dataclass(frozen=True)
class Refused:
    visit: Visit
    standing: Standing

    @property
    def may_be_withdrawal(self) -> bool:
        return self.standing in (Standing.UNCLEAR, Standing.AFTER)


@dataclass(frozen=True)
class Accounts:
    """`reports` has each interviewer's latest version and the current one, earliest first."""

    interview: Interview
    reports: list[Report]
    refusals: list[Refused]
    latest_version: int

    @property
    def in_order(self) -> list[Report | Refused]:
        """One that has no time follows the others of its day, and a refusal follows a report."""
        return sorted(
            [*self.reports, *self.refusals],
            key=lambda each: _place(each if isinstance(each, Report) else each.visit),
        )

    @property
    def order_known(self) -> bool:
        """One person's own visits arrive in the order in which they were made."""
        visits = [each if isinstance(each, Report) else each.visit for each in self.in_order]
        return all(
            one.interviewer == other.interviewer or When.of(one).precedes(When.of(other))
            for one, other in combinations(visits, 2)
        )

    @property
    def undecided(self) -> bool:
        return any(each.undecided for each in self.reports)

    @property
    def undecided_refusal(self) -> bool:
        return any(each.visit.undecided for each in self.refusals)


def day_of(report: Report) -> date:
    """The day of the interview, or else the last day on which it can have been."""
    return report.interviewed_on or timezone.localdate(report.received_at)


def _place(visit: Report | Visit) -> tuple[date, datetime]:
    day = day_of(visit) if isinstance(visit, Report) else visit.visited_on
    return day or date.max, visit.began_at or _LAST


def standing_of(refusal: Visit, versions: Sequence[Report]) -> Standing:
    if not versions:
        return Standing.UNREPORTED
    day = refusal.visited_on
    own = [each for each in versions if each.author_id == refusal.interviewer_id]
    dated = [each.interviewed_on for each in versions if each.interviewed_on]
    if own and not (day and any(day < (each.interviewed_on or day) for each in own)):
        # One person's tablet sends its work in the order in which it was done.
        if not refusal.received_at or any(r.received_at <= refusal.received_at for r in own):
            return Standing.OWN
        if not (day and dated and day > max(dated)):
            return Standing.BEFORE
    refused = When.of(refusal)
    interviews = [When.of(each) for each in versions if each.interviewed_on]
    if any(refused.precedes(each) for each in interviews):
        return Standing.BEFORE
    if all(
        each.precedes(refused) for each in interviews or [When(max(map(day_of, versions)), None)]
    ):
        return Standing.AFTER
    return Standing.UNCLEAR


def weigh_refusals(interviews: Collection[Interview]) -> None:
    """These have a new account, which may show a refusal to be history, or to be a question."""
    refusals = list(Visit.objects.filter(interview__in=interviews, outcome=Visit.Outcome.REFUSED))
    versions = defaultdict(list)
    reports = Report.objects.filter(interview__in=[each.interview_id for each in refusals])
    for report in reports.defer("answers", "narrative"):
        versions[report.interview_id].append(report)
    for visit in refusals:
        standing = standing_of(visit, versions[visit.interview_id])
        visit.undecided = Refused(visit, standing).may_be_withdrawal
        visit.save(update_fields=["undecided"])


def accounts_of(interview: Interview) -> Accounts:
    versions = list(interview.reports.select_related("author", "area").order_by("version"))
    for report in versions:
        report.interview = interview
    latest = {report.interviewer: report for report in versions}
    reports = {*latest.values(), *(report for report in versions if report.is_current)}
    visits = interview.visits.filter(outcome=Visit.Outcome.REFUSED).select_related("interviewer")
    return Accounts(
        interview,
        sorted(reports, key=lambda report: (_place(report), report.version)),
        [
            Refused(visit, standing_of(visit, versions))
            for visit in sorted(visits, key=lambda v: (_place(v), v.pk))
        ],
        len(versions),
    )


def waits_for_choice() -> Q:
    """Both subqueries read a partial index, which is short or empty."""
    reports = Report.objects.filter(undecided=True).values("interview")
    return Q(pk__in=reports.union(Visit.objects.filter(undecided=True).values("interview")))


def accounts_to_decide(actor: User) -> QuerySet[Interview]:
    waiting = interviews_supervised_by(actor).filter(waits_for_choice(), is_counted("death__"))
    return waiting.order_by("pk")
