from typing import Any

from django.core.management.base import CommandParser

from core.commands import Command as BaseCommand
from core.commands import Result
from core.errors import Refusal
from core.models import Programme
from va_field.erasure.retention import erase_expired, past_retention, still_needed
from va_field.models import DiscardedFile


class Command(BaseCommand):
    help = "Count the deaths that are past the retention period, or erase their details now."

    def add_options(self, parser: CommandParser) -> None:
        which = parser.add_mutually_exclusive_group()
        which.add_argument("--years", type=int, help="count for this period, before setting it")
        which.add_argument("--confirm", action="store_true", help="erase; it cannot be undone")

    def run(self, **options: Any) -> Result:
        years = options["years"]
        if years is None and not (years := Programme.current().retention_years):
            raise Refusal(
                "No retention period is set. Try one with --years, or set it first.",
                code="no_retention_period",
            )
        if not 1 <= years <= 100:
            raise Refusal("Give --years from 1 to 100.", code="retention_years_out_of_range")
        past = past_retention(years)
        return {
            "years": years,
            "due": past.exclude(still_needed()).count(),
            "still_being_coded": past.filter(still_needed()).count(),
            "erased": erase_expired() if options["confirm"] else 0,
            "files_left": DiscardedFile.objects.count(),
        }
