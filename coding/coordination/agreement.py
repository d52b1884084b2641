"""Agreement between the two independent reviews of stored cases. The database does the counting."""

from collections import Counter, defaultdict
from dataclasses import asdict, dataclass
from typing import Any

from django.db import models
from django.db.models import Count, F, FilteredRelation, Q, QuerySet, Value, When
from django.db.models.functions import Left

from coding.coordination.kappa import agreement_by_category, agreement_of, most_confused, share_of
from coding.coordination.scope import readable_cases
from coding.deciding import FINAL, INDEPENDENT
from coding.models import Case, ReviewState
from core.ages import NEWBORN, Age, days_in
from core.icd10.catalogue import title_of
from core.icd10.groups import is_ill_defined
from core.models import Source, User
from va_field.models import is_counted

STILLBORN, UNGROUPED = "Stillborn", "Unknown, or across groups"
AGE_GROUPS = {
    "0-27 days": NEWBORN,
    "28 days to 14 years": Age(NEWBORN.end, days_in(15)),
    "15-49 years": Age.years(15, 49),
    "50-69 years": Age.years(50, 69),
    "70 years and over": Age.years(70),
}
CONFUSIONS_LISTED = 20

Row = dict[str, Any]
Tables = defaultdict[Any, Counter[tuple[str, str]]]


@dataclass(frozen=True)
class IllDefined:
    final: int
    ill_defined: int
    share: float | None
    share_lower: float | None
    share_upper: float | None


def agreement_in(*, actor: User | None, source: Source) -> Row:
    """Over each case whose present round has both independent reviews in."""
    cases = readable_cases(actor, source)
    pairs = _paired(cases)
    by_age = _cross_tables(pairs, _age_group())
    table = sum(by_age.values(), Counter[tuple[str, str]]())
    causes = sorted(agreement_by_category(table).items(), key=lambda c: (-c[1].pairs, c[0]))
    return {
        **asdict(agreement_of(table)),
        "by_age": [
            {"age": group, **asdict(agreement_of(by_age[group]))}
            for group in (STILLBORN, *AGE_GROUPS, UNGROUPED)
            if group in by_age
        ],
        "by_cause": [{"code": c, "title": title_of(c), **asdict(a)} for c, a in causes],
        "by_physician": _by_physician(pairs),
        "confused": [
            {
                "code": a,
                "title": title_of(a),
                "other_code": b,
                "other_title": title_of(b),
                "pairs": n,
            }
            for a, b, n in most_confused(table, CONFUSIONS_LISTED)
        ],
        "ill_defined": asdict(_ill_defined(cases)),
    }


def _paired(cases: QuerySet[Case]) -> QuerySet[Case]:
    def review(slot: int) -> FilteredRelation:
        submitted = Q(reviews__stage=INDEPENDENT, reviews__state=ReviewState.SUBMITTED)
        return FilteredRelation(
            "reviews", condition=submitted & Q(reviews__slot=slot, reviews__round=F("round"))
        )

    both = Q(first__isnull=False, second__isnull=False)
    return cases.alias(first=review(1), second=review(2)).filter(both)


def _cross_tables(
    pairs: QuerySet[Case], group: F | models.Case, rows: str = "first", columns: str = "second"
) -> Tables:
    cells = pairs.annotate(key=group, a=Left(f"{rows}__code", 3), b=Left(f"{columns}__code", 3))
    tables: Tables = defaultdict(Counter)
    for key, a, b, count in cells.values_list("key", "a", "b").annotate(n=Count("*")).order_by():
        tables[key][a, b] = count
    return tables


def _age_group() -> models.Case:
    within = (
        When(
            interview__death__age_start__gte=age.start,
            interview__death__age_end__lte=age.end,
            then=Value(name),
        )
        for name, age in AGE_GROUPS.items()
    )
    stillborn = When(interview__death__stillbirth=True, then=Value(STILLBORN))
    return models.Case(stillborn, *within, default=Value(UNGROUPED))


def _by_physician(pairs: QuerySet[Case]) -> list[Row]:
    """Each physician against whoever else read their cases. Imported codes name nobody."""
    tables: Tables = defaultdict(Counter)
    for own, other in (("first", "second"), ("second", "first")):
        for pk, table in _cross_tables(pairs, F(f"{own}__physician"), own, other).items():
            tables[pk].update(table)
    return [
        {"username": user.username, "name": str(user), **asdict(agreement_of(tables[user.pk]))}
        for user in User.objects.filter(pk__in=[pk for pk in tables if pk])
    ]


def _ill_defined(cases: QuerySet[Case]) -> IllDefined:
    """Among the deaths that the mortality tables count: each once, and no stillbirths."""
    counted = cases.filter(
        is_counted("interview__death__"),
        stage=FINAL,
        interview__is_reinterview=False,
        interview__death__stillbirth=False,
    )
    codes = dict(counted.values_list("final_code").annotate(n=Count("*")).order_by())
    final, vague = sum(codes.values()), sum(n for c, n in codes.items() if is_ill_defined(c))
    return IllDefined(final, vague, *share_of(vague, final))
