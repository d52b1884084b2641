from argparse import ArgumentTypeError
from dataclasses import asdict
from datetime import date
from typing import Any

from django.core.management.base import CommandParser

from coding.coordination.agreement import agreement_in
from coding.coordination.backlog import backlog_in
from coding.coordination.roster import COLUMNS, completed_work, period_of
from core import commands
from core.errors import quoted
from core.models import DEFAULT_SOURCE
from core.sources import find_source

ROWS_PRINTED = 20
FIGURES = ("pairs", "same_category", "share", "kappa", "kappa_lower", "kappa_upper")
SECTIONS = {
    "backlog": ("Backlog", ("label", "cases", "median_days", "longest_days")),
    "stranded": ("Nobody is eligible (all sources)", ("reference", "stage", "language", "reason")),
    "by_age": ("Agreement by age", ("age", *FIGURES)),
    "by_cause": ("Agreement by cause", ("code", *FIGURES, "title")),
    "by_physician": ("Agreement by physician", ("username", *FIGURES)),
    "confused": ("Most confused", ("code", "other_code", "pairs")),
    "completed_work": ("Completed work, {first} to {last}", COLUMNS),
}


class Command(commands.Command):
    help = "Agreement between the independent reviews, the backlog, and each physician's work."

    def add_options(self, parser: CommandParser) -> None:
        parser.add_argument("--source", default=DEFAULT_SOURCE, help="the set of deaths")
        parser.add_argument(
            "--first", type=_day, help="first day of completed work (default: the month's first)"
        )
        parser.add_argument("--last", type=_day, help="its last day (default: today)")

    def run(self, **options: Any) -> commands.Result:
        source = find_source(options["source"])
        period = period_of(options["first"], options["last"])
        return {
            **agreement_in(actor=None, source=source),
            **backlog_in(actor=None, source=source),
            "period": asdict(period),
            "completed_work": completed_work(actor=None, source=source, period=period),
        }

    def as_text(self, result: commands.Result) -> str:
        parts = [super().as_text({**result, "ill-defined share": result["ill_defined"]["share"]})]
        for key, (title, columns) in SECTIONS.items():
            rows = result[key]
            shown = rows[:ROWS_PRINTED] if key in ("by_cause", "stranded") else rows
            if rows:
                table = commands.text_table(
                    [column.replace("_", " ") for column in columns],
                    ([row[column] for column in columns] for row in shown),
                )
                more = "\nThere are more in --format json." if len(shown) < len(rows) else ""
                parts.append(f"{title.format(**result['period'])}\n{table}{more}")
        return "\n\n".join(parts)


def _day(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise ArgumentTypeError(f"write {quoted(text)} as a date, such as 2025-01-31") from None
