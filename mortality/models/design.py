from django.db import models
from django.db.models import F, Q
from django.db.models.functions import Coalesce

from core.models import Area, Source

MAX_STRATUM_LENGTH = 100


class SampledArea(models.Model):
    """A cluster of a source's sample: an area, with everything under it."""

    source = models.ForeignKey(Source, models.PROTECT, related_name="+")
    area = models.ForeignKey(Area, models.PROTECT, related_name="+")
    weight = models.FloatField(help_text="One over the area's chance of being drawn.")
    stratum = models.CharField(max_length=MAX_STRATUM_LENGTH, blank=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["source", "area"], name="area_sampled_once"),
            models.CheckConstraint(condition=Q(weight__gt=0), name="weight_is_positive"),
        ]

    def __str__(self) -> str:
        return f"Sampled area {self.area_id}"


class SurveillancePeriod(models.Model):
    """Days on which a source collected the deaths of an area, or with none, of all its areas."""

    source = models.ForeignKey(Source, models.PROTECT, related_name="+")
    area = models.ForeignKey(Area, models.PROTECT, null=True, blank=True, related_name="+")
    start = models.DateField()
    end = models.DateField(null=True, blank=True, help_text="The last day; empty while it goes on.")

    class Meta:
        constraints = [
            models.UniqueConstraint(
                "source",
                Coalesce("area", 0, output_field=models.BigIntegerField()),
                "start",
                name="one_period_from_a_day",
            ),
            models.CheckConstraint(condition=Q(end__gte=F("start")), name="period_runs_forward"),
        ]

    def __str__(self) -> str:
        return f"Surveillance from {self.start}"
