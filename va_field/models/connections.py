from django.db import models
from django.utils import timezone

from core.models import Source
from core.tables.cells import MAX_ID_LENGTH
from va_field.models.interviews import Interview


class Connection(models.Model):
    """One form on an ODK Central or KoboToolbox server, whose submissions are pulled."""

    class Kind(models.TextChoices):
        CENTRAL = "central", "ODK Central"
        KOBO = "kobo", "KoboToolbox"

    name = models.SlugField(unique=True)
    kind = models.CharField(max_length=7, choices=Kind)
    url = models.CharField(max_length=300)
    project = models.PositiveIntegerField(null=True, blank=True)
    form = models.CharField(max_length=200)
    source = models.ForeignKey(Source, models.PROTECT, related_name="+")
    sealed_credentials = models.TextField(editable=False)
    credentials_refused = models.BooleanField(default=False)
    paused = models.BooleanField(default=False)
    cursor = models.CharField(max_length=40, blank=True)
    due_at = models.DateTimeField(default=timezone.now)
    lease_until = models.DateTimeField(null=True)
    pulled_at = models.DateTimeField(null=True, help_text="When a pull last reached its end.")
    compared_at = models.DateTimeField(null=True, help_text="When the whole list was last read.")
    failures = models.PositiveIntegerField(default=0, help_text="Failed pulls in a row.")
    error = models.TextField(blank=True)

    def __str__(self) -> str:
        return self.name

    @property
    def pulling(self) -> bool:
        return self.lease_until is not None and self.lease_until > timezone.now()


class PulledSubmission(models.Model):
    """What became of one submission on the server. It holds none of the answers."""

    class State(models.TextChoices):
        STORED = "stored"
        NO_CONSENT = "no_consent"
        REJECTED = "rejected"
        DELETED = "deleted"
        FAILED = "failed"

    connection = models.ForeignKey(Connection, models.CASCADE, related_name="submissions")
    remote_id = models.CharField(max_length=200)
    version = models.CharField(max_length=64, blank=True)
    state = models.CharField(max_length=10, choices=State)
    interview = models.ForeignKey(Interview, models.PROTECT, null=True, related_name="+")
    refusal_id = models.CharField(
        max_length=MAX_ID_LENGTH, blank=True, help_text="The external id of its refused interview."
    )
    problem = models.TextField(blank=True)
    needs_attention = models.BooleanField(default=False)
    seen_at = models.DateTimeField()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["connection", "remote_id"], name="pulled_once")
        ]
        indexes = [
            models.Index(fields=["connection", "state"]),
            models.Index(
                fields=["id"], condition=models.Q(needs_attention=True), name="pulled_to_check"
            ),
        ]

    def __str__(self) -> str:
        return self.remote_id
