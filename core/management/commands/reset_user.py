from typing import Any

from django.core.management.base import CommandParser

from core import commands
from core.accounts.people import find_user, reset_credentials


class Command(commands.Command):
    help = "Give a user a new password and API token, end the old ones, and turn two-factor off."

    def add_options(self, parser: CommandParser) -> None:
        parser.add_argument("username")

    def run(self, **options: Any) -> commands.Result:
        user = find_user(options["username"])
        password, token = reset_credentials(actor=None, user=user)
        if not user.is_active:
            self.tell(
                "This account is deactivated. The password will work once an administrator "
                "reactivates it. The token never will."
            )
        return {"username": user.username, "password": password, "token": token}
