from typing import Self

from django.db import models
from django.db.models import Prefetch, Q
from django.db.models.fields.json import KT

from core.models import Area, Job, User
from costing.models.scope import Scoped, ScopedQuerySet


class StudyQuerySet(ScopedQuerySet["Study"]):
    def with_runs(self) -> Self:
        runs = StudyRun.objects.select_related("job").defer(
            "inputs", "mortality_table", "frozen_basis", "result"
        )
        runs = runs.annotate(covers=KT("result__coverage__label"))
        return (
            self.defer("inputs")
            .select_related("created_by")
            .prefetch_related("areas", Prefetch("runs", runs))
        )


class Study(Scoped, models.Model):
    """An analyst's checked inputs. Its deaths come from the areas its author had at the time."""

    name = models.CharField(max_length=200)
    inputs = models.JSONField()
    whole_programme = models.BooleanField()
    areas = models.ManyToManyField(Area, related_name="studies", blank=True)
    release_name = models.CharField(max_length=200, blank=True, help_text="Its id is in `inputs`.")
    release_areas = models.TextField(blank=True, help_text="Those it covers, unless it covers all.")
    created_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)

    out_of_scope = "This study covers areas outside yours. Ask its author to run it."
    objects = StudyQuerySet.as_manager()

    class Meta:
        ordering = ["-pk"]
        verbose_name_plural = "studies"

    def __str__(self) -> str:
        return self.name

    @property
    def scope(self) -> str:
        return self.release_areas or super().scope


class StudyRunQuerySet(models.QuerySet["StudyRun"]):
    def visible_to(self, actor: User | None) -> Self:
        runs = self.filter(study__in=Study.objects.visible_to(actor))
        return runs.select_related("job").defer("mortality_table", "frozen_basis")


class StudyRun(models.Model):
    """One costing of a study, with all that is needed to get the same numbers again."""

    study = models.ForeignKey(Study, models.PROTECT, related_name="runs")
    job = models.OneToOneField(Job, models.PROTECT, related_name="study_run")
    inputs = models.JSONField()
    mortality_table = models.JSONField(null=True, help_text="Empty if the study uses no source.")
    frozen_basis = models.BinaryField(
        null=True, help_text="Compressed JSON: what the mortality table was estimated from."
    )
    version = models.CharField(max_length=40, blank=True)
    result = models.JSONField(null=True)
    totals = models.JSONField(null=True, help_text="From the result, for lists of runs.")

    noun, result_field = "run", "result"
    objects = StudyRunQuerySet.as_manager()

    class Meta:
        ordering = ["-pk"]
        constraints = [
            models.CheckConstraint(
                condition=Q(result__isnull=True)
                | (Q(mortality_table__isnull=False) & ~Q(version="")),
                name="result_can_be_traced",
            )
        ]

    def __str__(self) -> str:
        return f"Run {self.pk}"
