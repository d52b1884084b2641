from typing import Any

from django.conf import settings
from django.core.management.base import CommandParser

from config.demo.programme import load_demo
from config.server.web import listen, serve, url_of
from core import commands
from core.errors import Refusal


class Command(commands.Command):
    help = "Load a synthetic programme, apart from any real data, and serve it."

    def add_options(self, parser: CommandParser) -> None:
        parser.add_argument("--port", type=int, default=8000)
        parser.add_argument("--no-serve", action="store_true", help="only load it")

    def run(self, **options: Any) -> commands.Result:
        if not settings.DEMO:
            raise Refusal("The demo needs a home of its own. Start it as `causeway demo`.")
        listener = None if options["no_serve"] else listen("127.0.0.1", options["port"])
        result = {
            "url": url_of(listener) if listener else f"http://127.0.0.1:{options['port']}",
            "home": str(settings.HOME),
            "accounts": load_demo(progress=self.tell),
        }
        if listener is None:
            return result
        serve(listener, with_worker=True, on_ready=lambda: self.emit(result, options["format"]))
        return {}

    def as_text(self, result: commands.Result) -> str:
        header = ["username", "role", "password"]
        accounts = [[account[key] for key in header] for account in result["accounts"]]
        return (
            f"\nThe synthetic demo is at {result['url']}\n\n"
            f"{commands.text_table(header, accounts)}\n\nIts data is in {result['home']}"
        )
