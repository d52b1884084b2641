from django.db import models

from core.models import Area, Source
from core.tables.cells import MAX_ID_LENGTH
from va_field.models.intake import Unmatched


class RefusedInterview(models.Model):
    """A death known only from a WHO form without consent. No Death counts it."""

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

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["source", "external_id"], name="refusal_stored_once")
        ]

    def __str__(self) -> str:
        return f"Refused interview {self.pk}"
