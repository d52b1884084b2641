from django.db import models

from core.icd10.cause_lists import CauseList, Entry
from core.models import User


class UploadedCauseList(models.Model):
    """An analyst's own list. It holds no deaths, so every analyst may use it."""

    key = models.CharField(max_length=50, unique=True, help_text="The name, without punctuation.")
    name = models.CharField(max_length=50)
    title = models.CharField(max_length=100)
    citation = models.CharField(max_length=500, blank=True)
    entries = models.JSONField()
    uploaded_by = models.ForeignKey(User, models.PROTECT, null=True, blank=True, related_name="+")
    uploaded_at = models.DateTimeField(auto_now=True)

    class Meta:
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name

    def as_cause_list(self) -> CauseList:
        entries = tuple(Entry(**entry) for entry in self.entries)
        return CauseList(self.name, self.title, self.citation, entries)
