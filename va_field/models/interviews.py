"""An interview, its reports, and the checks made on them."""

from functools import cached_property
from typing import Any
from uuid import uuid4

from django.db import models
from django.db.models import F, Q
from django.utils import timezone

from core.models import User
from va_field.models.deaths import Death, Deceased, is_no_lead


class InterviewState(models.TextChoices):
    TO_DO = "to_do", "To do"
    RETURNED = "returned"
    REFUSED = "refused"
    DONE = "done"


class Interview(models.Model):
    """One account of a death, wanted or given. A re-interview is coded, but is no second death."""

    uuid = models.UUIDField(default=uuid4, unique=True)
    death = models.ForeignKey(Death, models.PROTECT, related_name="interviews")
    is_reinterview = models.BooleanField(default=False)
    state = models.CharField(max_length=8, choices=InterviewState, default=InterviewState.DONE)
    interviewer = models.ForeignKey(
        User, models.PROTECT, null=True, blank=True, related_name="interviews"
    )
    assigned_at = models.DateTimeField(null=True, blank=True)
    former_interviewers = models.ManyToManyField(
        User,
        related_name="+",
        blank=True,
        help_text="They may have done it offline before they heard that it was reassigned.",
    )
    return_comment = models.TextField(blank=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["death", "is_reinterview"], name="one_interview_of_each_kind"
            )
        ]
        indexes = [
            models.Index(fields=["interviewer", "state"]),
            models.Index(
                fields=["death", "id"], condition=models.Q(is_reinterview=True), name="repeats"
            ),
            models.Index(
                fields=["state", "is_reinterview"],
                condition=~models.Q(state="done"),
                name="unfinished_interviews",
            ),
        ]

    def __str__(self) -> str:
        return f"Interview {self.uuid}"

    @property
    def folder(self) -> str:
        """Where storage keeps its attachments."""
        return f"{self.uuid.hex[:2]}/{self.uuid.hex}"

    @cached_property
    def current_report(self) -> "Report | None":
        """None until it is done, and where only an earlier study's codes were imported."""
        return self.reports.filter(is_current=True).first()


class Visit(models.Model):
    """A visit that gave no report."""

    class Outcome(models.TextChoices):
        REFUSED = "refused"
        NOBODY_HOME = "nobody_home"

    submission_id = models.UUIDField(default=uuid4, unique=True)
    interview = models.ForeignKey(Interview, models.PROTECT, related_name="visits")
    interviewer = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    outcome = models.CharField(max_length=11, choices=Outcome)
    visited_on = models.DateField(null=True)
    began_at = models.DateTimeField(
        null=True, blank=True, help_text="By the device's clock, unless that was seen to be wrong."
    )
    received_at = models.DateTimeField(null=True, blank=True)
    undecided = models.BooleanField(
        default=False, db_default=False, help_text="A refusal that waits for a supervisor."
    )

    class Meta:
        indexes = [
            models.Index(
                fields=["interview"], condition=Q(undecided=True), name="refusals_to_decide"
            )
        ]

    def __str__(self) -> str:
        return f"Visit {self.submission_id}"


class Habit(models.TextChoices):
    NEVER = "never"
    FORMER = "former"
    CURRENT = "current"
    EVER = "ever", "Current or former"


class Report(Deceased):
    """One version of an interview, as it was submitted. An edit adds a version.

    The current version need not be the highest: a second interviewer's waits for a supervisor.
    """

    interview = models.ForeignKey(Interview, models.PROTECT, related_name="reports")
    version = models.PositiveSmallIntegerField(default=1)
    is_current = models.BooleanField(default=True)
    undecided = models.BooleanField(
        default=False, db_default=False, help_text="A second account that waits for a supervisor."
    )
    author = models.ForeignKey(
        User,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        db_index=False,
        help_text="Whose account it is. If none is named, the interview's interviewer.",
    )
    based_on = models.PositiveSmallIntegerField(
        null=True,
        blank=True,
        help_text="The version that it corrects, or 0. If none is named, the one before it.",
    )
    erased = models.BooleanField(default=False, db_default=False)
    digest = models.CharField(max_length=64, help_text="Tells a repeat from an edit.")
    submission_id = models.UUIDField(
        null=True, blank=True, unique=True, help_text="The sender's id for this one version."
    )
    questionnaire = models.CharField(
        max_length=50, blank=True, help_text="Such as causeway-1. A plain narrative has none."
    )
    edition_guessed = models.BooleanField(
        default=False, db_default=False, help_text="It may be of either edition of the WHO form."
    )
    answers = models.JSONField(default=dict, blank=True)
    narrative = models.TextField(blank=True)
    language = models.CharField(max_length=35, blank=True)
    other_names = models.JSONField(default=list, blank=True, help_text="To mask for physicians.")
    smoking = models.CharField(max_length=7, choices=Habit, blank=True)
    smokeless = models.CharField(max_length=7, choices=Habit, blank=True)
    alcohol = models.CharField(max_length=7, choices=Habit, blank=True)
    education = models.CharField(max_length=30, blank=True)
    interviewed_on = models.DateField(null=True, blank=True)
    began_at = models.DateTimeField(
        null=True, blank=True, help_text="By the device's clock, unless that was seen to be wrong."
    )
    duration_seconds = models.PositiveIntegerField(null=True, blank=True)
    submitted_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    received_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["interview", "version"], name="unique_report_version"),
            models.UniqueConstraint(
                fields=["interview"], condition=Q(is_current=True), name="one_current_report"
            ),
            models.CheckConstraint(
                condition=Q(is_current=False) | Q(undecided=False), name="current_report_is_decided"
            ),
            models.CheckConstraint(
                condition=Q(based_on__lt=F("version")), name="report_corrects_an_earlier_one"
            ),
        ]
        indexes = [
            models.Index(
                fields=["interview"], condition=Q(undecided=True), name="accounts_to_decide"
            )
        ]

    def __str__(self) -> str:
        return f"Report {self.pk}, version {self.version}"

    @property
    def name_text(self) -> str:
        return self.interview.death.name_text if is_no_lead(self.name) else self.name

    @classmethod
    def dates_as_told(cls, records: list[Any]) -> dict[int, Any]:
        if "answers" not in records[0].get_deferred_fields():
            return {each.pk: each.answers.get("date_of_death") for each in records}
        stored = cls.objects.filter(pk__in=[each.pk for each in records])
        return dict(stored.values_list("pk", "answers__date_of_death"))

    @property
    def interviewer(self) -> User | None:
        return self.author or self.interview.interviewer

    @property
    def basis(self) -> int:
        """The version that it corrects. 0 for an interview of its own."""
        return self.version - 1 if self.based_on is None else self.based_on


class ReportEvent(models.Model):
    """What was done about a version. A physician who returns one stays unnamed."""

    class Kind(models.TextChoices):
        RETURNED = "returned"
        RECALLED = "recalled"
        REASSIGNED = "reassigned"
        CHOSEN = "chosen"

    report = models.ForeignKey(Report, models.PROTECT, related_name="events")
    kind = models.CharField(max_length=10, choices=Kind)
    by = models.ForeignKey(User, models.PROTECT, null=True, blank=True, related_name="+")
    to = models.ForeignKey(User, models.PROTECT, null=True, blank=True, related_name="+")
    comment = models.TextField(blank=True)
    at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"Report event {self.pk}"


class NarrativeCheck(models.Model):
    """A report whose narrative was compared with those before it, and the one it is most like."""

    report = models.OneToOneField(Report, models.CASCADE, primary_key=True, related_name="+")
    original = models.ForeignKey(Report, models.CASCADE, null=True, blank=True, related_name="+")
    likeness = models.FloatField(null=True, blank=True)

    class Meta:
        indexes = [
            models.Index(
                fields=["report"], condition=models.Q(original__isnull=False), name="copies"
            )
        ]

    def __str__(self) -> str:
        return f"Check of report {self.pk}"


class Fingerprint(models.Model):
    """Narratives that share a key are worth comparing."""

    key = models.BigIntegerField(db_index=True)
    report = models.ForeignKey(Report, models.CASCADE, related_name="+")

    def __str__(self) -> str:
        return f"Fingerprint {self.pk}"


class Draw(models.Model):
    """A draw that selected re-interviews, with all that is needed to repeat it. Never changed."""

    drawn_at = models.DateTimeField(auto_now_add=True)
    percent = models.PositiveSmallIntegerField()
    seed = models.CharField(max_length=64)
    frame = models.BinaryField(help_text="The first interviews it chose from, packed.")
    selected = models.JSONField(help_text="The ids of those it chose.")

    def __str__(self) -> str:
        return f"Draw {self.pk}"
