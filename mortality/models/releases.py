"""Frozen tables, and the spells for which they have been public."""

import uuid
from typing import Any, NoReturn

from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils import timezone

from core.errors import Conflict
from core.models import Area, Source, User

MAX_NAME_LENGTH = 200


def _refuse_change() -> NoReturn:
    raise Conflict("A release never changes. Make a new one instead.", code="release_is_frozen")


class ReleaseQuerySet(models.QuerySet["Release"]):
    def update(self, **changes: Any) -> NoReturn:
        _refuse_change()

    def delete(self) -> NoReturn:
        _refuse_change()


class Release(models.Model):
    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    name = models.CharField(max_length=MAX_NAME_LENGTH)
    publisher = models.CharField(max_length=200, help_text="The programme's name at the time.")
    source = models.ForeignKey(Source, models.PROTECT, related_name="+")
    year = models.PositiveSmallIntegerField(null=True, blank=True)
    areas = models.ManyToManyField(
        Area, related_name="+", help_text="Its author's areas; none for the whole programme."
    )
    # Compressed JSON. A JSON column in PostgreSQL would reorder keys and rewrite numbers.
    frozen_inputs = models.BinaryField()
    frozen_table = models.BinaryField(help_text="With its settings and methods.")
    version = models.CharField(max_length=40)
    # Without a secret in it, a published checksum would confirm a guess at the hidden counts.
    salt = models.CharField(max_length=32)
    checksum = models.CharField(max_length=64)
    created_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    created_at = models.DateTimeField(default=timezone.now, db_index=True)

    objects = ReleaseQuerySet.as_manager()

    class Meta:
        ordering = ["-created_at", "id"]

    def __str__(self) -> str:
        return self.name

    def save(self, *args: Any, **kwargs: Any) -> None:
        if not self._state.adding:
            _refuse_change()
        super().save(*args, **kwargs)

    def get_absolute_url(self) -> str:
        return reverse("mortality:release", args=[self.pk])

    def delete(self, *args: Any, **kwargs: Any) -> NoReturn:
        _refuse_change()

    @property
    def public_path(self) -> str:
        return reverse("mortality:public_release", args=[self.pk])

    @property
    def citation(self) -> str:
        return (
            f"{self.publisher} ({self.created_at.year}). {self.name.rstrip('.')}. "
            f"Release {self.pk}, {self.created_at.date()}. Causeway {self.version}."
        )


class Publication(models.Model):
    """Kept after withdrawal, since readers may still hold a copy."""

    release = models.ForeignKey(Release, models.PROTECT, related_name="publications")
    threshold = models.PositiveSmallIntegerField()
    frozen_table = models.BinaryField(help_text="With its small counts already suppressed.")
    published_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    published_at = models.DateTimeField(default=timezone.now)
    withdrawn_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["release"], condition=Q(withdrawn_at=None), name="one_live_publication"
            )
        ]

    def __str__(self) -> str:
        return f"Publication of {self.release_id}"
