"""An interview's recordings and photos, and files that wait to be deleted."""

from typing import Self

from django.db import models
from django.db.models import Q
from django.db.models.functions import Now
from django.utils import timezone

from va_field.models.interviews import Interview, Report

_TO_CONVERT = Q(kind="audio", convert_at__isnull=False) & ~Q(file="")


class AttachmentQuerySet(models.QuerySet["Attachment"]):
    def in_use(self) -> Self:
        """Those that are part of the report. Every reader but a supervisor starts here."""
        return self.filter(removed_at=None)

    def removed(self) -> Self:
        return self.filter(removed_at__isnull=False)


class Attachment(models.Model):
    """A recording or photo. It is announced with its report, and its bytes may come later."""

    class Kind(models.TextChoices):
        AUDIO = "audio"
        PHOTO = "photo"

    class Playback(models.TextChoices):
        WAITING = "waiting"
        DELAYED = "delayed"  # an attempt at the copy failed, and another is booked
        READY = "ready"
        PARTIAL = "partial"  # damaged or overlong, so that the copy lacks some of it
        UNPLAYABLE = "unplayable"

    NOT_FOR_BROWSERS = ("audio/amr", "audio/3gpp")
    TO_CONVERT = _TO_CONVERT

    interview = models.ForeignKey(Interview, models.PROTECT, related_name="attachments")
    sha256 = models.CharField(max_length=64)
    name = models.CharField(max_length=255, blank=True, help_text="As a form's answer gives it.")
    kind = models.CharField(max_length=5, choices=Kind)
    content_type = models.CharField(max_length=40)
    size = models.PositiveIntegerField()
    file = models.FileField(max_length=200, blank=True)
    sent_with = models.ManyToManyField(
        Report, related_name="files", blank=True, help_text="If none is named, the first version."
    )
    removed_by = models.ManyToManyField(
        Report, related_name="removed_files", blank=True, help_text="Corrections that took it out."
    )
    removed_at = models.DateTimeField(
        null=True, blank=True, help_text="Since when the version that counts has left it out."
    )
    # The rest is for recordings only.
    copy = models.FileField(max_length=200, blank=True, default="", db_default="")
    playback = models.CharField(
        max_length=10, choices=Playback, default=Playback.WAITING, db_default=Playback.WAITING
    )
    seconds = models.PositiveIntegerField(null=True, blank=True, help_text="The copy's length.")
    convert_at = models.DateTimeField(
        null=True,
        blank=True,
        default=timezone.now,
        db_default=Now(),
        help_text="When the next attempt at the copy is due.",
    )
    attempts = models.PositiveSmallIntegerField(default=0, db_default=0)
    unplayable_until = models.DateTimeField(
        null=True, blank=True, help_text="When the copy came, if no browser plays the original."
    )

    objects = AttachmentQuerySet.as_manager()

    class Meta:
        ordering = ["id"]
        indexes = [
            models.Index(fields=["convert_at"], condition=_TO_CONVERT, name="recordings_to_convert")
        ]
        constraints = [
            models.UniqueConstraint(fields=["interview", "sha256"], name="attachment_stored_once")
        ]

    def __str__(self) -> str:
        return f"Attachment {self.pk}"

    @property
    def may_play_as_sent(self) -> bool:
        return self.content_type not in self.NOT_FOR_BROWSERS

    @property
    def extension(self) -> str:
        """For a download. The sender's own name for the file may name the family."""
        subtype = self.content_type.partition("/")[2].removeprefix("x-")
        return {"3gpp": "3gp", "mp4": "m4a", "mpeg": "mp3"}.get(subtype, subtype)

    @property
    def length_text(self) -> str:
        return "{}:{:02}".format(*divmod(self.seconds, 60)) if self.seconds else ""


class DiscardedFile(models.Model):
    """A file that no record names any more. The row goes only once the file has."""

    name = models.CharField(max_length=255, help_text="A folder's ends with a slash.")

    def __str__(self) -> str:
        return f"Discarded file {self.pk}"
