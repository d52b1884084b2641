"""The reviews that physicians give a case, and their discussion."""

from uuid import uuid4

from django.db import models
from django.db.models import Q
from django.utils import timezone

from coding.deciding import ADJUDICATION, SLOTS
from coding.models.cases import STAGE_CHOICES, Case
from core.icd10.catalogue import title_of
from core.models import Area, User


class ReviewState(models.TextChoices):
    OPEN = "open"
    HELD = "held"
    SUBMITTED = "submitted"
    HANDED_BACK = "handed_back"
    WITHDRAWN = "withdrawn"
    EXPIRED = "expired"


class Certainty(models.TextChoices):
    LOW = "low"
    MEDIUM = "medium"
    HIGH = "high"


class NarrativeQuality(models.TextChoices):
    POOR = "poor"
    FAIR = "fair"
    GOOD = "good"


class Review(models.Model):
    """One slot of one stage: who holds it, and the code they gave. An import names nobody."""

    uuid = models.UUIDField(default=uuid4, unique=True)
    case = models.ForeignKey(Case, models.PROTECT, related_name="reviews")
    round = models.PositiveSmallIntegerField()
    stage = models.CharField(max_length=14, choices=STAGE_CHOICES)
    slot = models.PositiveSmallIntegerField()
    state = models.CharField(max_length=11, choices=ReviewState, default=ReviewState.OPEN)
    physician = models.ForeignKey(
        User, models.PROTECT, null=True, blank=True, related_name="reviews"
    )
    code = models.CharField(max_length=5, blank=True)
    keywords = models.JSONField(default=list)
    certainty = models.CharField(max_length=6, choices=Certainty, blank=True)
    narrative_quality = models.CharField(max_length=4, choices=NarrativeQuality, blank=True)
    confirmed_warnings = models.JSONField(default=list, blank=True)
    draft = models.JSONField(default=dict, blank=True)
    hand_back_reason = models.TextField(blank=True)
    offered_at = models.DateTimeField(default=timezone.now)
    due_at = models.DateTimeField(null=True, blank=True)
    assigned_at = models.DateTimeField(null=True, blank=True)
    closed_at = models.DateTimeField(null=True, blank=True)
    # Copies of the case's language and the death's area, kept while the slot is open, so that
    # one index answers "what is next?" for the reader of a rare language or a small area.
    language = models.CharField(max_length=35, blank=True)
    area = models.ForeignKey(
        Area, models.PROTECT, null=True, blank=True, db_index=False, related_name="+"
    )

    # Annotated where a physician opens their own review.
    colleague_present: bool
    any_unread: bool

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["case", "round", "stage", "slot"],
                condition=Q(state__in=["open", "held", "submitted"]),
                name="one_review_in_a_slot",
            ),
            models.UniqueConstraint(
                fields=["case", "round", "stage", "physician"],
                condition=Q(state__in=["held", "submitted"]),
                name="one_slot_for_a_physician",
            ),
            models.CheckConstraint(
                condition=Q(stage__in=list(SLOTS), slot=1)
                | (Q(stage__in=list(SLOTS), slot=2) & ~Q(stage=ADJUDICATION)),
                name="review_slot_exists",
            ),
            models.CheckConstraint(
                condition=Q(state="open", code="", physician=None)
                | Q(state__in=["held", "handed_back", "withdrawn", "expired"], code="")
                & Q(physician__isnull=False)
                | (Q(state="submitted") & ~Q(code="")),
                name="review_fits_its_state",
            ),
        ]
        indexes = [
            models.Index(
                fields=["case", "slot", "language", "area", "state"],
                condition=Q(state="open"),
                name="open_slots",
            ),
            models.Index(fields=["physician", "state", "closed_at"]),
            models.Index(fields=["physician", "assigned_at"]),
            models.Index(fields=["closed_at"], name="reviews_by_day"),
            models.Index(fields=["due_at"], condition=Q(state="held"), name="held_reviews"),
        ]

    def __str__(self) -> str:
        return f"Review {self.uuid}"

    @property
    def title(self) -> str:
        return title_of(self.code)


class Message(models.Model):
    """A turn in a reconciliation's discussion, by the physician of `review`."""

    review = models.ForeignKey(Review, models.PROTECT, related_name="messages")
    text = models.TextField()
    sent_at = models.DateTimeField(default=timezone.now)
    read_at = models.DateTimeField(
        null=True, blank=True, help_text="When the other physician was first shown it."
    )

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"Message {self.pk}"
