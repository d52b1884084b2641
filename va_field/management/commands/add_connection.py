import sys
from getpass import getpass
from typing import Any

from django.core.management.base import CommandParser

from core import commands
from core.models import DEFAULT_SOURCE
from va_field.models import Connection
from va_field.odk.pulls.connections import add_connection


class Command(commands.Command):
    help = (
        "Connect a form on ODK Central or KoboToolbox. The password or API key is asked for, or "
        "read from standard input."
    )

    def add_options(self, parser: CommandParser) -> None:
        parser.add_argument("name")
        parser.add_argument("--kind", required=True, choices=Connection.Kind.values)
        parser.add_argument("--url", required=True, help="the server's https address")
        parser.add_argument("--form", required=True, help="Central's form ID or Kobo's asset UID")
        parser.add_argument("--project", type=int, help="Central's project number")
        parser.add_argument("--email", default="", help="of the Central account")
        parser.add_argument("--source", default=DEFAULT_SOURCE, help="as for import_reports")

    def run(self, **options: Any) -> commands.Result:
        if sys.stdin.isatty():
            secret = getpass("Password or API key: ")
        else:
            secret = sys.stdin.readline().rstrip("\r\n")
        names = ("name", "kind", "url", "form", "project", "email", "source")
        added = add_connection(actor=None, secret=secret, **{key: options[key] for key in names})
        return {"connection": added.name, "url": added.url, "source": added.source.name}
