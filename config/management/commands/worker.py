from argparse import SUPPRESS
from typing import Any

from django.core.management.base import CommandParser

from config.server.worker import run_worker
from core import commands


class Command(commands.Command):
    help = "Run a Celery worker, with the schedule that sends lost jobs again."

    def add_options(self, parser: CommandParser) -> None:
        parser.add_argument("--concurrency", type=int, default=2, metavar="N")
        parser.add_argument("--no-schedule", action="store_true", help="another worker runs it")
        parser.add_argument("--until-input-closes", action="store_true", help=SUPPRESS)

    def run(self, **options: Any) -> commands.Result:
        run_worker(
            concurrency=options["concurrency"],
            schedule=not options["no_schedule"],
            until_input_closes=options["until_input_closes"],
        )
        return {}
