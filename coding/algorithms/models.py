from django.db import models

from va_field.models import Death

MAX_NAME_LENGTH = 50


class AlgorithmCause(models.Model):
    """The cause that an algorithm gave a death. No mortality table or physician's page reads it."""

    death = models.ForeignKey(Death, models.CASCADE, related_name="+", db_index=False)
    algorithm = models.CharField(max_length=MAX_NAME_LENGTH)
    cause = models.CharField(max_length=9, help_text="An ICD-10 code, or a number like VAs-01.05.")

    class Meta:
        # Stored databases and backups know it by this app, whose migrations hold its table.
        app_label = "mortality"
        constraints = [
            models.UniqueConstraint(fields=["death", "algorithm"], name="one_cause_an_algorithm")
        ]

    def __str__(self) -> str:
        return f"Algorithm cause {self.pk}"
