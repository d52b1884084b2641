from typing import Any

from django.core.management.base import CommandParser
from django.db import transaction

from core import commands
from core.accounts.people import add_user, generate_password
from core.accounts.tokens import issue_token
from core.areas.tree import find_area
from core.models import User
from core.roles import ROLES
from core.signals import credentials_wanted


class Command(commands.Command):
    help = "Add a user. Their password and API token are printed once and cannot be read again."

    def add_options(self, parser: CommandParser) -> None:
        parser.add_argument("username")
        parser.add_argument("--role", required=True, choices=ROLES, type=str.lower)
        parser.add_argument("--area", metavar="CODE", help="limit the role to this area's subtree")
        parser.add_argument("--name", default="", help="the name shown in pages")

    @transaction.atomic
    def run(self, **options: Any) -> commands.Result:
        password = generate_password()
        imported = User.objects.filter(
            username__iexact=options["username"].strip(), named_only=True
        )
        was_imported = imported.exists()
        user = add_user(
            actor=None,
            username=options["username"],
            password=password,
            role=options["role"],
            area=find_area(options["area"]) if options["area"] else None,
            name=options["name"],
        )
        if was_imported:
            self.tell(
                "Imported interviews give this name. They are not this account's until a "
                "supervisor matches the name to it, under Import, Matching."
            )
        token = issue_token(actor=None, user=user).secret
        credentials = {"username": user.username, "password": password, "token": token}
        for _, more in credentials_wanted.send(Command, user=user):
            if isinstance(more, dict):
                credentials |= more
        return credentials
