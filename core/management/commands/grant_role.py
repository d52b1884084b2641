from typing import Any

from django.core.management.base import CommandParser

from core import commands
from core.accounts.people import find_user, grant_role
from core.areas.tree import find_area
from core.roles import ROLES


class Command(commands.Command):
    help = "Give a user a further role, or the same role in a further area."

    def add_options(self, parser: CommandParser) -> None:
        parser.add_argument("username")
        parser.add_argument("--role", required=True, choices=ROLES, type=str.lower)
        parser.add_argument("--area", metavar="CODE")

    def run(self, **options: Any) -> commands.Result:
        user = find_user(options["username"])
        area = find_area(options["area"]) if options["area"] else None
        grant_role(actor=None, user=user, role=options["role"], area=area)
        return {"username": user.username, "roles": "; ".join(map(str, user.held_grants))}
