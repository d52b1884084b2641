"""A table's settings as the options of a command."""

from argparse import ArgumentParser
from collections.abc import Mapping
from typing import Any

from mortality.tabulation.settings import FLAGS, HELP, TableSettings


def add_table_options(parser: ArgumentParser) -> None:
    for name, help_text in HELP.items():
        action = "store_true" if name in FLAGS else "store"
        parser.add_argument(f"--{name.replace('_', '-')}", action=action, help=help_text)


def settings_from(options: Mapping[str, Any]) -> TableSettings:
    return TableSettings.from_query(options)
