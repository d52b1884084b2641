"""Practice cases. They refer to no death, case or review, so no statistic can reach them."""

from uuid import uuid4

from django.db import models
from django.db.models import F, Q
from django.utils import timezone

from coding.deciding import MARKS
from core.ages import Age
from core.icd10.catalogue import title_of
from core.models import User
from core.sexes import SEX_CHOICES, SEXES


class PracticeCase(models.Model):
    uuid = models.UUIDField(default=uuid4, unique=True)
    sex = models.CharField(max_length=7, choices=SEX_CHOICES)
    age_start = models.PositiveIntegerField()
    age_end = models.PositiveIntegerField()
    narrative = models.TextField()
    reference_code = models.CharField(max_length=5)
    explanation = models.TextField()
    retired = models.BooleanField(default=False)
    known_to = models.ManyToManyField(
        User,
        related_name="+",
        blank=True,
        help_text="They wrote or read the reference as coordinators, so are not set the case.",
    )

    class Meta:
        ordering = ["id"]
        constraints = [
            models.CheckConstraint(condition=Q(sex__in=SEXES), name="practice_sex_known"),
            models.CheckConstraint(
                condition=Q(age_start__lt=F("age_end")), name="practice_age_is_an_interval"
            ),
        ]

    def __str__(self) -> str:
        return f"Practice case {self.pk}"

    @property
    def age(self) -> Age:
        return Age(self.age_start, self.age_end)

    @property
    def reference_title(self) -> str:
        return title_of(self.reference_code)


class PracticeAnswer(models.Model):
    """A physician's one attempt. Its mark follows the reference code if that is corrected."""

    case = models.ForeignKey(PracticeCase, models.PROTECT, related_name="answers")
    physician = models.ForeignKey(User, models.PROTECT, related_name="practice_answers")
    code = models.CharField(max_length=5)
    mark = models.CharField(max_length=13, choices=list(MARKS.items()))
    answered_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["-id"]
        constraints = [
            models.UniqueConstraint(fields=["physician", "case"], name="practice_answered_once")
        ]

    def __str__(self) -> str:
        return f"Practice answer {self.pk}"

    @property
    def title(self) -> str:
        return title_of(self.code)
