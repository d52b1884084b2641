"""How reports come in: tablets, uploaded files, and the names, ids and refusals they bring."""

from typing import Any

from django.db import models
from django.db.models import Q
from django.db.models.signals import post_save
from django.dispatch import receiver

from core.models import ApiToken, Area, Source, User
from core.models.uploads import BaseUpload
from core.tables.cells import MAX_ID_LENGTH
from va_field.models.deaths import Death
from va_field.models.interviews import Interview


class Tablet(models.Model):
    """One sign-in of the tablet app. Revoking its token cuts the tablet off."""

    token = models.OneToOneField(ApiToken, models.CASCADE, related_name="tablet")
    label = models.CharField(max_length=100, blank=True)
    device = models.UUIDField(
        null=True, blank=True, db_index=True, help_text="The same for each sign-in on one tablet."
    )
    last_synced_at = models.DateTimeField(auto_now_add=True)

    def __str__(self) -> str:
        return self.label or f"Tablet {self.pk}"


class Unmatched(models.Model):
    """A name in imported reports that Causeway did not know. Once matched, it is remembered."""

    class Kind(models.TextChoices):
        AREA = "area"
        INTERVIEWER = "interviewer"

    kind = models.CharField(max_length=11, choices=Kind)
    name = models.CharField(max_length=200)
    key = models.CharField(max_length=200, help_text="The name without its capitals.")
    interviews = models.ManyToManyField(
        Interview, related_name="+", blank=True, help_text="Those that wait for this area."
    )
    stand_in = models.ForeignKey(
        User,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        help_text="Holds the interviewer's reports until the match, and cannot sign in.",
    )
    area = models.ForeignKey(Area, models.PROTECT, null=True, blank=True, related_name="+")
    user = models.ForeignKey(User, models.PROTECT, null=True, blank=True, related_name="+")
    handed_over = models.ManyToManyField(
        Interview, related_name="handed_over_by", blank=True, help_text="Those given to the user."
    )
    matched_by = models.ForeignKey(User, models.PROTECT, null=True, blank=True, related_name="+")
    matched_at = models.DateTimeField(null=True, blank=True)
    untraced = models.PositiveIntegerField(
        default=0,
        db_default=0,
        help_text="Deaths that a match of release 0.1.0 may have placed, with nothing to show it.",
    )

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["kind", "key"], name="name_listed_once"),
            models.CheckConstraint(
                condition=Q(kind="area", user=None) | Q(kind="interviewer", area=None),
                name="match_is_of_its_kind",
            ),
        ]

    def __str__(self) -> str:
        return self.name


class SubmissionAlias(models.Model):
    """Another id of a submission. ODK and Kobo give each edit a new one."""

    source = models.ForeignKey(Source, models.PROTECT, related_name="+", db_index=False)
    key = models.CharField(max_length=MAX_ID_LENGTH)
    external_id = models.CharField(
        max_length=MAX_ID_LENGTH, db_index=True, help_text="The death's."
    )
    replaced = models.BooleanField(default=False, help_text="A later version has arrived.")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["source", "key"], name="alias_stored_once")]

    def __str__(self) -> str:
        return self.key


class RefusedInterview(models.Model):
    """A death known only from a WHO form without consent."""

    source = models.ForeignKey(
        Source, models.PROTECT, related_name="refused_interviews", db_index=False
    )
    external_id = models.CharField(
        max_length=MAX_ID_LENGTH, help_text="The id that its death would have, with consent."
    )
    area = models.ForeignKey(
        Area, models.PROTECT, null=True, blank=True, related_name="refused_interviews"
    )
    year = models.PositiveSmallIntegerField(
        null=True, blank=True, help_text="Of the death, or else of the interview or submission."
    )
    unmatched = models.ForeignKey(
        Unmatched,
        models.SET_NULL,
        null=True,
        blank=True,
        related_name="refused_interviews",
        help_text="The name of its area, until a supervisor matches it.",
    )
    counted_as = models.ForeignKey(
        Death,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        help_text="The family agreed later, on another form. That death counts instead.",
    )

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["source", "external_id"], name="refusal_stored_once")
        ]

    def __str__(self) -> str:
        return f"Refused interview {self.pk}"


class Placement(models.Model):
    """A match or a supervisor put a death, or a refusal, in an area. It can be taken back."""

    death = models.OneToOneField(Death, models.CASCADE, null=True, blank=True)
    refusal = models.OneToOneField(RefusedInterview, models.CASCADE, null=True, blank=True)
    name = models.ForeignKey(
        Unmatched,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="placements",
        help_text="What its report calls the place.",
    )
    area = models.ForeignKey(Area, models.PROTECT, related_name="+", db_index=False)
    former_area = models.ForeignKey(
        Area, models.PROTECT, null=True, blank=True, related_name="+", db_index=False
    )
    placed_by = models.ForeignKey(
        User,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        help_text="The supervisor who placed this one. Empty if the name's match did.",
    )

    class Meta:
        constraints = [
            models.CheckConstraint(
                condition=Q(death=None, refusal__isnull=False)
                | Q(death__isnull=False, refusal=None),
                name="placement_of_one_record",
            )
        ]

    def __str__(self) -> str:
        return f"Placement {self.pk}"


@receiver(post_save, sender=Death)
def _forget_if_moved(instance: Death, update_fields: frozenset[str] | None, **kwargs: Any) -> None:
    """A death that a correction has put in another area no longer follows its imported name."""
    if update_fields and update_fields & {"area", "area_id"}:
        Placement.objects.filter(death=instance).delete()
        Unmatched.interviews.through.objects.filter(interview__death=instance).delete()


class ReportUpload(BaseUpload):
    """A file of verbal autopsy reports on its way from preview to import."""

    rows_done = models.PositiveIntegerField(default=0, help_text="How far the import has come.")
