from dataclasses import asdict
from typing import Any

from django.core.management.base import CommandParser

from core import commands
from core.errors import Refusal
from va_field.reinterviews.draws import repeat_draw


class Command(commands.Command):
    help = "Repeat a stored draw of re-interviews from its seed and frame, and check the result."

    def add_options(self, parser: CommandParser) -> None:
        parser.add_argument("number", type=int, nargs="?", help="by default, the latest draw")

    def run(self, **options: Any) -> commands.Result:
        repeated = repeat_draw(options["number"])
        draw = repeated.draw
        if not repeated.matches:
            differing = set(repeated.chosen).symmetric_difference(draw.selected)
            raise Refusal(
                "{draw} does not repeat. Interviews that differ from its record: {differing}; "
                "chosen but without a re-interview: {missing}. Compare the database with a backup.",
                code="draw_does_not_repeat",
                draw=draw,
                differing=len(differing),
                missing=len(repeated.without_reinterview),
            )
        return {
            "draw": draw.pk,
            "drawn_at": draw.drawn_at,
            "percent": draw.percent,
            "seed": draw.seed,
            "eligible": sum(len(stratum.interviews) for stratum in repeated.frame),
            "newly_selected": len(repeated.chosen),
            "matches": repeated.matches,
            "chosen": repeated.chosen,
            "frame": [asdict(stratum) for stratum in repeated.frame],
        }
