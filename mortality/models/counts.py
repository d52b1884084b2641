"""What an analyst imports into a source. Deaths coded here stay in `va_field` and `coding`."""

from typing import ClassVar

from django.db import models
from django.db.models import F, Q
from django.db.models.functions import Coalesce

from core.ages import Age
from core.icd10.cause_lists import MAX_CAUSE_LENGTH
from core.models import Area, Source
from core.models.uploads import BaseUpload
from core.sexes import SEX_CHOICES, SEXES

MAX_STRATUM_LENGTH = 100
# A unique constraint lets nulls repeat, and SQLite has no way to tell it otherwise.
_AREA = Coalesce("area", 0, output_field=models.BigIntegerField())
_YEAR = Coalesce("year", 0, output_field=models.IntegerField())


class Count(models.Model):
    source = models.ForeignKey(Source, models.PROTECT, related_name="+")
    area = models.ForeignKey(Area, models.PROTECT, null=True, blank=True, related_name="+")
    sex = models.CharField(max_length=7, choices=SEX_CHOICES)
    age_start = models.PositiveIntegerField()
    age_end = models.PositiveIntegerField()

    class Meta:
        abstract = True
        constraints: ClassVar = [
            models.CheckConstraint(condition=Q(sex__in=SEXES), name="%(class)s_sex_known"),
            models.CheckConstraint(
                condition=Q(age_start__lt=F("age_end")), name="%(class)s_age_is_an_interval"
            ),
        ]

    @property
    def age(self) -> Age:
        return Age(self.age_start, self.age_end)


class DeathCount(Count):
    year = models.PositiveSmallIntegerField(null=True, blank=True)
    icd10 = models.CharField(
        max_length=MAX_CAUSE_LENGTH, blank=True, help_text="A code or ranges; blank if uncoded."
    )
    deaths = models.FloatField(help_text="Estimates may be fractional.")

    class Meta(Count.Meta):
        constraints = [
            *Count.Meta.constraints,
            models.CheckConstraint(condition=Q(deaths__gte=0), name="deaths_not_negative"),
            models.UniqueConstraint(
                "source", _YEAR, _AREA, "sex", "age_start", "age_end", "icd10",
                name="one_count_of_deaths_a_cell",
            ),
        ]  # fmt: skip

    def __str__(self) -> str:
        return f"Deaths from {self.icd10 or 'no known cause'}, {self.sex} {self.age.label}"


class PopulationCount(Count):
    """A mid-year population. The sex `unknown` counts both sexes."""

    year = models.PositiveSmallIntegerField()
    population = models.FloatField()

    class Meta(Count.Meta):
        constraints = [
            *Count.Meta.constraints,
            models.CheckConstraint(condition=Q(population__gte=0), name="population_not_negative"),
            models.UniqueConstraint(
                "source", "year", _AREA, "sex", "age_start", "age_end", name="one_population_a_cell"
            ),
        ]

    def __str__(self) -> str:
        return f"Population in {self.year}, {self.sex} {self.age.label}"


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
            models.UniqueConstraint("source", _AREA, "start", name="one_period_from_a_day"),
            models.CheckConstraint(condition=Q(end__gte=F("start")), name="period_runs_forward"),
        ]

    def __str__(self) -> str:
        return f"Surveillance from {self.start}"


class LifeTableRow(models.Model):
    """A band of an imported life table. Ages are in days; the sex `unknown` is both sexes."""

    source = models.ForeignKey(Source, models.PROTECT, related_name="+")
    year = models.PositiveSmallIntegerField()
    sex = models.CharField(max_length=7, choices=SEX_CHOICES)
    age_start = models.PositiveIntegerField()
    age_end = models.PositiveIntegerField()
    death_rate = models.FloatField(help_text="mx: deaths per person-year in the band.")
    survivors = models.FloatField(help_text="lx: those alive at the start of the band.")
    life_expectancy = models.FloatField(help_text="ex: years left at the start of the band.")

    class Meta:
        constraints = [
            models.CheckConstraint(
                condition=Q(age_start__lt=F("age_end")), name="life_table_age_is_an_interval"
            ),
            models.UniqueConstraint(
                "source", "year", "sex", "age_start", name="one_life_table_row_an_age"
            ),
        ]

    def __str__(self) -> str:
        return f"Life table for {self.year}, {self.sex} {self.age.label}"

    @property
    def age(self) -> Age:
        return Age(self.age_start, self.age_end)


class Upload(BaseUpload):
    """A table of deaths, population, weights or periods on its way from preview to import."""

    class Kind(models.TextChoices):
        DEATHS = "deaths"
        POPULATION = "population"
        LIFE_TABLE = "life_table", "Life table"
        DESIGN = "design", "Sampling design"
        SURVEILLANCE = "surveillance", "Periods of surveillance"

    kind = models.CharField(max_length=12, choices=Kind)
