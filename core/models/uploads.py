import uuid

from django.db import models

from core.models.jobs import Job
from core.models.people import User

FOLDER = "uploads"


def stored_name(upload: "BaseUpload", _: str) -> str:
    return f"{FOLDER}/{upload.pk}"


class BaseUpload(models.Model):
    """A file on its way from preview to import. Only its uploader sees it."""

    class State(models.TextChoices):
        READING = "reading"
        ASKING = "asking", "Needs an answer"
        READY = "ready", "Ready to import"
        IMPORTING = "importing"
        IMPORTED = "imported"
        REFUSED = "refused"

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    uploaded_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    uploaded_at = models.DateTimeField(auto_now_add=True)
    name = models.CharField(max_length=255)
    file = models.FileField(upload_to=stored_name, blank=True, help_text="Kept until imported.")
    options = models.JSONField(help_text="The source, and which part of the file to take.")
    state = models.CharField(max_length=10, choices=State, default=State.READING)
    report = models.JSONField(default=dict, help_text="The preview, then what was imported.")
    job = models.ForeignKey(Job, models.SET_NULL, null=True, blank=True, related_name="+")

    class Meta:
        abstract = True
        ordering = ["-uploaded_at"]

    def __str__(self) -> str:
        return f"Upload {self.pk}"

    @property
    def failure(self) -> str:
        return self.job.error if self.job else ""

    @property
    def busy(self) -> bool:
        return self.state in (self.State.READING, self.State.IMPORTING) and not self.failure
