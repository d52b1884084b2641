"""What is kept for ODK: connections to servers, XLSForms, and the forms that Collect sent."""

from django.db import models
from django.db.models import Q
from django.utils import timezone

from core.models import Source, User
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


class Form(models.Model):
    """One version of an XLSForm that the programme uploaded."""

    form_id = models.CharField(max_length=200)
    version = models.CharField(max_length=100, blank=True)
    title = models.CharField(max_length=200)
    questionnaire = models.CharField(max_length=50, help_text="The reports that it labels.")
    xlsform = models.BinaryField()
    xform = models.TextField()
    md5 = models.CharField(max_length=32, help_text="Of the XForm in UTF-8.")
    questions = models.JSONField(default=list, help_text="In order, with labels and choices.")
    warnings = models.JSONField(default=list)
    served = models.BooleanField(default=False, help_text="Whether ODK Collect is offered it.")
    uploaded_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    uploaded_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["form_id", "version"], name="unique_form_version"),
            models.UniqueConstraint(
                fields=["form_id"], condition=Q(served=True), name="one_served_version"
            ),
        ]

    def __str__(self) -> str:
        return f"{self.title}, version {self.version}" if self.version else self.title


class FormMedia(models.Model):
    """A picture, sound or list that a form shows."""

    form = models.ForeignKey(Form, models.CASCADE, related_name="media")
    name = models.CharField(max_length=255)
    md5 = models.CharField(max_length=32)
    content = models.BinaryField()

    class Meta:
        ordering = ["name"]
        constraints = [models.UniqueConstraint(fields=["form", "name"], name="unique_form_media")]

    def __str__(self) -> str:
        return self.name


class FieldClass(models.Model):
    """A supervisor's decision on whether physicians read a field."""

    questionnaire = models.CharField(max_length=50)
    name = models.CharField(max_length=200, help_text="In lower case.")
    safe = models.BooleanField()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["questionnaire", "name"], name="field_classed_once")
        ]

    def __str__(self) -> str:
        return self.name


class Instance(models.Model):
    """A filled form as ODK Collect sent it. An edit is another instance."""

    instance_id = models.CharField(max_length=100, unique=True)
    deprecated_id = models.CharField(max_length=100, blank=True, help_text="The one it edits.")
    first_id = models.CharField(max_length=100, help_text="The first in its line of edits.")
    sha256 = models.CharField(max_length=64)
    xml = models.BinaryField(help_text="Empty where the family refused.")
    media = models.JSONField(default=list, help_text="The names of the files that it refers to.")
    interview = models.ForeignKey(Interview, models.PROTECT, null=True, related_name="instances")
    held = models.BooleanField(default=False, help_text="Kept, but not yet a report.")
    problem = models.TextField(blank=True, help_text="Why it is held, or what was left out.")
    sent_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    received_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["deprecated_id"], condition=~Q(deprecated_id=""), name="edited_once"
            )
        ]
        indexes = [
            models.Index(fields=["-held", "-id"], condition=~Q(problem=""), name="with_problems")
        ]

    def __str__(self) -> str:
        return self.instance_id


class HeldFile(models.Model):
    """A file that came with an instance and could not become an attachment."""

    instance = models.ForeignKey(Instance, models.PROTECT, related_name="held_files")
    name = models.CharField(max_length=255)
    file = models.FileField(upload_to="held")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["instance", "name"], name="file_held_once")]

    def __str__(self) -> str:
        return f"Held file {self.pk}"
