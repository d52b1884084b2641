"""How many cases wait at each stage and for how long, and those that nobody can take."""

from dataclasses import asdict, dataclass
from datetime import datetime, timedelta
from typing import Any

from django.db.models import Count, Min, Q, QuerySet
from django.utils import timezone

from coding.allocation.eligibility import stranded_slots
from coding.coordination.scope import coordinated_cases
from coding.deciding import FINAL, SLOTS
from coding.models import STAGE_CHOICES, Case, Hold
from core.models import Source, User
from va_field.models import is_counted

_NO_REPORT, _IN_FIELD = Q(report=None), ~Q(hold="")
QUEUES = {
    **{s: (dict(STAGE_CHOICES)[s], Q(stage=s) & ~_NO_REPORT & ~_IN_FIELD) for s in SLOTS},
    "field": ("Returned to the field", _IN_FIELD & ~_NO_REPORT),
    "no_report": ("Imported unfinished, with no report to read", _NO_REPORT),
}


@dataclass(frozen=True)
class Queue:
    stage: str
    label: str
    cases: int
    median_days: float | None
    longest_days: float | None


def backlog_in(*, actor: User | None, source: Source) -> dict[str, Any]:
    cases, now = coordinated_cases(actor, source), timezone.now()
    waiting = cases.filter(is_counted("interview__death__"), stage__in=list(SLOTS))
    waiting = waiting.exclude(hold=Hold.ERASED)
    queues = [
        _queue(name, label, waiting.filter(rule), now) for name, (label, rule) in QUEUES.items()
    ]
    stranded = stranded_slots(actor)
    return {
        "waiting": sum(queue.cases for queue in queues),
        "final": cases.filter(stage=FINAL).count(),
        "backlog": [asdict(queue) for queue in queues],
        "stranded_total": stranded.total,
        "stranded": [
            {
                "case": slot.case.uuid,
                "reference": slot.case.reference,
                "stage": slot.stage,
                "language": slot.language,
                "reason": slot.reason,
            }
            # A case's two slots are stranded together, and make one line.
            for slot in {slot.case.pk: slot for slot in stranded}.values()
        ],
    }


def _queue(name: str, label: str, cases: QuerySet[Case], now: datetime) -> Queue:
    found = cases.aggregate(count=Count("*"), oldest=Min("stage_since"))
    count = found["count"]
    # SQLite has no median, so the middle one or two rows are fetched.
    since = cases.order_by("stage_since").values_list("stage_since", flat=True)
    middle = list(since[(count - 1) // 2 : count // 2 + 1]) if count else []
    if not middle:
        return Queue(name, label, 0, None, None)
    median = sum((now - moment for moment in middle), timedelta()) / len(middle)
    return Queue(name, label, count, _days(median), _days(now - found["oldest"]))


def _days(wait: timedelta) -> float:
    return round(wait / timedelta(days=1), 1)
