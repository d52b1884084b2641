"""A death, and the decisions on whether it is counted."""

import re
from collections.abc import Iterable
from datetime import date
from functools import cached_property
from typing import Any
from uuid import uuid4

from django.db import models
from django.db.models import F, Q, QuerySet
from django.db.models.functions import Coalesce
from django.db.models.signals import post_save
from django.dispatch import receiver

from core.ages import END_OF_LIFE, Age
from core.models import Area, Source, User
from core.sexes import SEX_CHOICES, SEXES, UNKNOWN_SEX
from core.tables.cells import MAX_ID_LENGTH

_FILLER = "unknown|unnamed|not?|none|known|named?|given|baby|dk|n/a|inconnue?|bébé"
# A name or address that is empty, or only words such as "Not known". Databases read this too.
NO_LEAD = rf"^[ .,?/-]*(({_FILLER})([ .,?/-]+|$))*$"
_MONTH = re.compile(r"(\d{4})-(0[1-9]|1[0-2])")


def is_no_lead(text: str) -> bool:
    return bool(re.match(NO_LEAD, text, re.IGNORECASE))


def is_counted(death: str = "") -> Q:
    """Neither a duplicate nor struck out. `death` is the lookup to it, such as "death__"."""
    return Q(**{f"{death}duplicate_of": None, f"{death}struck_at": None})


class Deceased(models.Model):
    """Who died, when and where: as each report says it, and as the death is counted."""

    sex = models.CharField(max_length=7, choices=SEX_CHOICES, default=UNKNOWN_SEX)
    age_start = models.PositiveIntegerField(default=0)
    age_end = models.PositiveIntegerField(default=END_OF_LIFE)
    stillbirth = models.BooleanField(default=False)
    date_of_death = models.DateField(null=True, blank=True)
    year = models.PositiveSmallIntegerField(null=True, blank=True)
    area = models.ForeignKey(Area, models.PROTECT, null=True, blank=True, related_name="%(class)ss")
    name = models.CharField(max_length=200, blank=True)
    address = models.CharField(max_length=500, blank=True)
    latitude = models.FloatField(null=True, blank=True)
    longitude = models.FloatField(null=True, blank=True)

    class Meta:
        abstract = True

    @property
    def age(self) -> Age:
        return Age(self.age_start, self.age_end)

    @property
    def name_text(self) -> str:
        nothing = "Details erased" if getattr(self, "erased", False) else "No name given"
        return (self.address if is_no_lead(self.name) else "") or self.name or nothing

    @property
    def age_text(self) -> str:
        return "stillborn" if self.stillbirth else self.age.spoken

    @property
    def date_text(self) -> str:
        if day := self.date_of_death:
            return f"{day.day} {day:%b %Y}"
        if self.year and self.month_told:
            return f"{date(self.year, self.month_told, 1):%b %Y}"
        return str(self.year or "Not known")

    @cached_property
    def month_told(self) -> int | None:
        """Where the family gave a month and no day. For a list, call `read_months` first."""
        read_months([self])
        return self.month_told

    @classmethod
    def dates_as_told(cls, records: list[Any]) -> dict[int, Any]:
        """Each record's answer to the question of the date of death."""
        raise NotImplementedError


def read_months(records: Iterable[Deceased]) -> None:
    """Set `month_told` on records of one kind, in one query. Only a report's answers keep it."""
    records = list(records)
    vague = [each for each in records if each.year and not each.date_of_death]
    told = records[0].dates_as_told(vague) if vague else {}
    for each in records:
        found = _MONTH.fullmatch(str(told.get(each.pk)))
        each.month_told = int(found[2]) if found and int(found[1]) == each.year else None


class Death(Deceased):
    """What is counted. Its facts are those registered, until its first interview says better."""

    uuid = models.UUIDField(default=uuid4, unique=True)
    source = models.ForeignKey(Source, models.PROTECT, related_name="deaths")
    external_id = models.CharField(
        max_length=MAX_ID_LENGTH, help_text="The sender's id, by which a repeat is recognised."
    )
    registered = models.JSONField(
        default=dict, blank=True, help_text="The facts as a supervisor registered them."
    )
    corrected = models.JSONField(
        null=True, blank=True, help_text="Which facts a supervisor edited. No list undoes those."
    )
    duplicate_of = models.ForeignKey(
        "self",
        models.PROTECT,
        null=True,
        blank=True,
        related_name="duplicates",
        db_index=False,
        help_text="Set by a supervisor. The other record is the one that is counted.",
    )
    struck_at = models.DateTimeField(
        null=True, blank=True, help_text="Set while a supervisor holds that it did not happen."
    )
    consent_withdrawn_at = models.DateTimeField(null=True, blank=True)
    erased_at = models.DateTimeField(
        null=True, blank=True, help_text="From then on it takes no personal details."
    )
    scanned = models.BooleanField(
        default=False, editable=False, help_text="Compared with the others, as it now stands."
    )
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["source", "external_id"], name="death_stored_once"),
            models.CheckConstraint(condition=Q(sex__in=SEXES), name="death_sex_known"),
            models.CheckConstraint(
                condition=Q(age_start__lt=F("age_end")), name="death_age_is_an_interval"
            ),
            models.CheckConstraint(
                condition=~Q(duplicate_of=F("id")), name="death_not_its_own_duplicate"
            ),
            models.CheckConstraint(
                condition=Q(duplicate_of=None) | Q(struck_at=None), name="death_left_out_one_way"
            ),
        ]
        indexes = [
            # Holds all that a table counts by, in the order in which it joins the interviews.
            models.Index(
                fields=[
                    "source",
                    "duplicate_of",
                    "struck_at",
                    "id",
                    "year",
                    "area",
                    "sex",
                    "stillbirth",
                    "age_start",
                    "age_end",
                ],
                name="deaths_to_count",
            ),
            models.Index(
                fields=[
                    "source",
                    "duplicate_of",
                    "struck_at",
                    "year",
                    "area",
                    "stillbirth",
                    "date_of_death",
                ],
                name="places_with_deaths",
            ),
            # Partial, or SQLite takes `duplicate_of IS NULL` for a short cut and sorts every death.
            models.Index(
                fields=["duplicate_of"], condition=Q(duplicate_of__isnull=False), name="duplicates"
            ),
            models.Index(fields=["id"], condition=Q(scanned=False), name="deaths_to_scan"),
            models.Index(
                fields=["id"],
                condition=Q(consent_withdrawn_at__isnull=False, erased_at=None),
                name="withdrawals_to_decide",
            ),
        ]

    def __str__(self) -> str:
        return f"Death {self.uuid}"

    @property
    def counted(self) -> bool:
        """`is_counted`, for a death in hand."""
        return self.duplicate_of_id is None and self.struck_at is None

    @property
    def erased(self) -> bool:
        return self.erased_at is not None

    @classmethod
    def dates_as_told(cls, records: list[Any]) -> dict[int, Any]:
        ids = [each.pk for each in records]
        reported = cls.objects.filter(
            pk__in=ids, interviews__is_reinterview=False, interviews__reports__is_current=True
        )
        return dict(reported.values_list("pk", "interviews__reports__answers__date_of_death"))


def not_to_visit() -> QuerySet[Death, Any]:
    """The ids of deaths whose family is said to have withdrawn consent, until that is decided.

    A withdrawal on a duplicate holds the record that is counted.
    """
    waiting = Death.objects.filter(consent_withdrawn_at__isnull=False, erased_at=None)
    counted = Coalesce("duplicate_of", "pk", output_field=models.BigIntegerField())
    return waiting.values_list(counted, flat=True)


class Strike(models.Model):
    """Who struck a death out, and why. It is kept when the death is restored."""

    death = models.ForeignKey(Death, models.PROTECT, related_name="strikes")
    by = models.ForeignKey(User, models.PROTECT, related_name="+")
    reason = models.TextField()
    created_at = models.DateTimeField(auto_now_add=True)

    def __str__(self) -> str:
        return f"Strike {self.pk}"


class MatchKey(models.Model):
    """Deaths that share a key are compared."""

    death = models.ForeignKey(Death, models.CASCADE, related_name="match_keys")
    key = models.BigIntegerField()

    class Meta:
        indexes = [models.Index(fields=["key", "death"])]

    def __str__(self) -> str:
        return f"Match key {self.pk}"


def scan_again(deaths: Iterable[Any]) -> None:
    """Forget the keys of these deaths, given as ids or a subquery, and queue them."""
    # First, so as to wait for a scan that has them in hand.
    Death.objects.filter(pk__in=deaths).update(scanned=False)
    MatchKey.objects.filter(death__in=deaths).delete()


@receiver(post_save, sender=Death)
def _scan_if_changed(instance: Death, created: bool, **kwargs: Any) -> None:
    if not created:
        scan_again([instance.pk])


class SuspectedDuplicate(models.Model):
    """Two records that look like one death, and what a supervisor made of them."""

    class Decision(models.TextChoices):
        OPEN = "open", "To decide"
        KEEP_EARLIER = "keep_earlier", "Same death, earlier record counted"
        KEEP_LATER = "keep_later", "Same death, later record counted"
        DIFFERENT = "different", "Different deaths"

    SAME = (Decision.KEEP_EARLIER, Decision.KEEP_LATER)

    earlier = models.ForeignKey(Death, models.PROTECT, related_name="+")
    later = models.ForeignKey(Death, models.PROTECT, related_name="+")
    decision = models.CharField(
        max_length=12, choices=Decision, default=Decision.OPEN, db_index=True
    )
    decided_by = models.ForeignKey(User, models.PROTECT, null=True, blank=True, related_name="+")
    decided_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["earlier", "later"], name="pair_suspected_once"),
            models.CheckConstraint(condition=Q(earlier__lt=F("later")), name="pair_in_order"),
        ]

    def __str__(self) -> str:
        return f"Suspected duplicate {self.pk}"

    @property
    def kept_and_dropped(self) -> tuple[int, int]:
        """The ids of the two deaths, once they are decided to be the same."""
        if self.decision == self.Decision.KEEP_LATER:
            return self.later_id, self.earlier_id
        return self.earlier_id, self.later_id
