"""Comparing each new narrative with those before it, at a cost that hardly grows with them."""

import time
from collections import Counter, defaultdict
from functools import cache

from django.db import IntegrityError, transaction
from django.db.models import Exists, Max, OuterRef

from va_field.models import Fingerprint, NarrativeCheck, Report
from va_field.supervision.narrative_likeness import COPIED, keys_of, likeness, runs_of

# Small, because on SQLite a sync waits while a batch is written.
BATCH = 100
# A text copied a thousand times needs only its first few holders to be found again.
REPORTS_PER_KEY = 8
CANDIDATES = 8
# A report can be committed after others with higher ids. A nightly run looks further back.
LOOK_BACK = 5000


def check_narratives(*, seconds: float, from_the_start: bool = False) -> int:
    """Check reports in order of arrival until none is left or time is up. Returns how many."""
    deadline, checked, last = time.monotonic() + seconds, 0, 0
    if not from_the_start:
        last = (NarrativeCheck.objects.aggregate(newest=Max("pk"))["newest"] or 0) - LOOK_BACK
    while time.monotonic() < deadline:
        done = NarrativeCheck.objects.filter(report=OuterRef("pk"), pk__gt=last)
        unchecked = Report.objects.filter(~Exists(done), pk__gt=last)
        batch = unchecked.order_by("pk").values_list("pk", "narrative")
        if not (narratives := dict(batch[:BATCH])):
            break
        checks, fingerprints = _compare(narratives)
        try:
            with transaction.atomic():
                # Some may have been erased since they were read.
                locked = Report.objects.filter(pk__in=narratives).select_for_update(no_key=True)
                erased = dict(locked.order_by("pk").values_list("pk", "erased"))
                NarrativeCheck.objects.bulk_create(checks)
                Fingerprint.objects.bulk_create(f for f in fingerprints if not erased[f.report_id])
        except IntegrityError:
            # Another worker stored this batch first, and is carrying on.
            break
        checked, last = checked + len(checks), max(narratives)
    return checked


def _compare(narratives: dict[int, str]) -> tuple[list[NarrativeCheck], list[Fingerprint]]:
    runs = cache(runs_of)
    keys = {report: keys_of(runs(text)) for report, text in narratives.items()}
    holders: dict[int, list[int]] = defaultdict(list)
    known = Fingerprint.objects.filter(key__in={key for each in keys.values() for key in each})
    for key, report in known.order_by("report_id").values_list("key", "report"):
        holders[key].append(report)

    fingerprints, near = [], {}
    for report, own in keys.items():
        shared = Counter(other for key in own for other in holders[key])
        near[report] = [other for other, _ in shared.most_common(CANDIDATES)]
        for key in own:
            if len(holders[key]) < REPORTS_PER_KEY:
                holders[key].append(report)
                fingerprints.append(Fingerprint(key=key, report_id=report))

    needed = Report.objects.filter(pk__in=set(near).union(*near.values()))
    stored = needed.only("interview", "narrative").in_bulk()
    checks = []
    for report, others in near.items():
        check = NarrativeCheck(report_id=report)
        for other in sorted(others):
            alike = likeness(runs(narratives[report]), runs(stored[other].narrative))
            if alike < COPIED:
                continue
            if stored[other].interview_id == stored[report].interview_id:
                # An edit. Whatever came after its earlier version cannot be its original.
                break
            if alike > (check.likeness or 0):
                check.original_id, check.likeness = other, alike
        checks.append(check)
    return checks, fingerprints
