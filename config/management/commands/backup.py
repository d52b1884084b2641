from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser

from config.backups.backup import back_up
from config.backups.encryption import VARIABLE, new_passphrase
from core import commands


class Command(commands.Command):
    help = "Write the records, media and secret key to one new file. The server can keep running."
    prepares_database = False

    def add_options(self, parser: CommandParser) -> None:
        # Or `--passphrase WORDS` would be read as a file's name.
        parser.allow_abbrev = False
        parser.add_argument("file", type=Path, help="a file that does not exist yet")
        parser.add_argument(
            "--encrypt", action="store_true", help=f"ask for a passphrase, unless {VARIABLE} is set"
        )
        parser.add_argument(
            "--passphrase-file", type=Path, metavar="FILE", help="encrypt with its first line"
        )

    def run(self, **options: Any) -> commands.Result:
        passphrase = new_passphrase(options["passphrase_file"], required=options["encrypt"])
        result = back_up(path=options["file"], passphrase=passphrase, tell=self.tell)
        self.tell(
            "Keep the passphrase apart from the backup. Nothing can be restored without it."
            if passphrase
            else "This backup is not encrypted. It holds names, narratives and the secret key that "
            "unlocks stored credentials. Guard it as you do the server, or use --encrypt."
        )
        return result
