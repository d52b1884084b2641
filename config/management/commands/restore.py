from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser

from config.backups.archive import is_encrypted
from config.backups.backup import WRONG_PLACE, holds_a_programme
from config.backups.encryption import ask_passphrase, stored_passphrase
from config.backups.inspection import check_backup
from config.backups.restore import restore
from core import commands
from core.errors import Refusal


class Command(commands.Command):
    help = "Fill an empty home or database from a backup, or only check the backup."
    prepares_database = False

    def add_options(self, parser: CommandParser) -> None:
        parser.allow_abbrev = False
        parser.add_argument("file", type=Path, help="a file that `causeway backup` wrote")
        parser.add_argument("--check", action="store_true", help="verify it and change nothing")
        parser.add_argument(
            "--show-key", action="store_true", help="as --check, and print its secret key"
        )
        parser.add_argument(
            "--passphrase-file", type=Path, metavar="FILE", help="decrypt with its first line"
        )

    def run(self, **options: Any) -> commands.Result:
        path, passphrase = options["file"], None
        if is_encrypted(path):
            passphrase = stored_passphrase(options["passphrase_file"]) or ask_passphrase()
        if not options["check"] and not options["show_key"]:
            return restore(path=path, passphrase=passphrase, tell=self.tell)
        backup = check_backup(path, passphrase)
        if options["check"] and not holds_a_programme(backup.summary["rows"]):
            # A nightly script must not take this for a good backup, and delete the old ones.
            raise Refusal(f"{path} is whole, but holds no people, areas or deaths. {WRONG_PLACE}")
        key = {"secret_key": backup.secret_key} if options["show_key"] else {}
        return {"file": str(path), "intact": True, "restored": False, **backup.facts, **key}
