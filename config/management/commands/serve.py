from typing import Any

from django.conf import settings
from django.core.management.base import CommandParser

from config.administration.first_run import setup_path
from config.server.web import listen, serve, url_of
from core import commands
from core.accounts.people import awaits_administrator


class Command(commands.Command):
    help = "Run the web server and a worker until interrupted."

    def add_options(self, parser: CommandParser) -> None:
        parser.add_argument("--host", default="127.0.0.1")
        parser.add_argument("--port", type=int, default=8000)
        parser.add_argument("--no-worker", action="store_true", help="workers run elsewhere")

    def run(self, **options: Any) -> commands.Result:
        listener = listen(options["host"], options["port"])
        if not settings.PUBLIC_URL and options["host"] not in ("127.0.0.1", "localhost", "::1"):
            self.tell("Set CAUSEWAY_URL to the address that people will use, or they are refused.")
        if settings.BEHIND_TLS and not settings.PROXIES:
            self.tell("Set CAUSEWAY_PROXIES to the proxy's address, or all clients count as one.")
        ready = f"Causeway is at {url_of(listener)}. Ctrl-C stops it."
        if awaits_administrator():
            ready += "\n" + self.invitation(url_of(listener))
        serve(
            listener,
            with_worker=not options["no_worker"],
            on_ready=lambda: self.tell(ready),
        )
        return {}

    def invitation(self, url: str) -> str:
        # Whoever reads the link can become the administrator, so it stays out of a server's log.
        if settings.PUBLIC_URL and not self.stderr.isatty():
            return "Run `causeway setup_link` to create the first administrator."
        return f"Create the first administrator at:\n{url}{setup_path()}"
