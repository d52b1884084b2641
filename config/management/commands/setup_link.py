from typing import Any

from django.conf import settings

from config.administration.first_run import require_unclaimed, setup_path
from core import commands


class Command(commands.Command):
    help = "Print a link that creates the first administrator, while there is none."

    def run(self, **options: Any) -> commands.Result:
        require_unclaimed()
        return {"link": (settings.PUBLIC_URL or "http://127.0.0.1:8000") + setup_path()}
