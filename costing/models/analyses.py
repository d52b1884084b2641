from typing import Self

from django.db import models
from django.db.models import Q

from core.models import Area, Job, User
from costing.models.scope import Scoped, ScopedQuerySet


class AnalysisQuerySet(ScopedQuerySet["Analysis"]):
    def in_brief(self) -> Self:
        return (
            self.defer("inputs", "outcome", "own_deaths")
            .select_related("job", "created_by")
            .prefetch_related("areas")
        )


class Analysis(Scoped, models.Model):
    """One run of a method, with all that is needed to get the same numbers again."""

    name = models.CharField(max_length=200)
    method = models.CharField(max_length=40)
    inputs = models.JSONField()
    own_deaths = models.JSONField(
        null=True, help_text="The programme's deaths as taken, with no ids. Shown to nobody."
    )
    outcome = models.JSONField(null=True)
    version = models.CharField(max_length=40, blank=True)
    job = models.OneToOneField(Job, models.PROTECT, related_name="analysis")
    whole_programme = models.BooleanField()
    areas = models.ManyToManyField(Area, related_name="analyses", blank=True)
    created_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)

    noun, result_field = "analysis", "outcome"
    out_of_scope = "This analysis covers areas outside yours. Start one of your own."
    objects = AnalysisQuerySet.as_manager()

    class Meta:
        ordering = ["-pk"]
        verbose_name_plural = "analyses"
        constraints = [
            models.CheckConstraint(
                condition=Q(outcome__isnull=True) | ~Q(version=""), name="outcome_can_be_traced"
            )
        ]

    def __str__(self) -> str:
        return self.name
