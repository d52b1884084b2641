from django.db import models

from core.models.uploads import BaseUpload


class Upload(BaseUpload):
    """A table of deaths, population, weights or periods on its way from preview to import."""

    class Kind(models.TextChoices):
        DEATHS = "deaths"
        POPULATION = "population"
        LIFE_TABLE = "life_table", "Life table"
        DESIGN = "design", "Sampling design"
        SURVEILLANCE = "surveillance", "Periods of surveillance"

    kind = models.CharField(max_length=12, choices=Kind)
