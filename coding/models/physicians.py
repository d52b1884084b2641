from datetime import date

from django.db import models

from core.models import User


class Physician(models.Model):
    """How someone with the physician's role works. Without a row, the defaults apply."""

    user = models.OneToOneField(User, models.CASCADE, related_name="physician")
    languages = models.JSONField(
        default=list, blank=True, help_text="Those they read. None means the programme's."
    )
    available = models.BooleanField(default=True)
    away_until = models.DateField(null=True, blank=True, help_text="The last day away.")
    daily_cap = models.PositiveSmallIntegerField(
        null=True, blank=True, help_text="New cases a day. Empty means no limit."
    )
    wants_email = models.BooleanField(default=True)
    reminder_address = models.EmailField(  # noqa: DJ001  (empty means nowhere)
        null=True, blank=True, help_text="For the daily email alone. None means the account's."
    )
    emailed_on = models.DateField(null=True, blank=True, editable=False)

    def __str__(self) -> str:
        return f"Physician {self.user_id}"

    def address_for(self, user: User) -> str:
        return user.email if self.reminder_address is None else self.reminder_address

    def works_on(self, day: date) -> bool:
        return self.available and (self.away_until is None or self.away_until < day)
