"""The entry point of both `causeway` and `python manage.py`, and what `--help` prints."""

import io
import os
import sys
import textwrap
import threading

import django
from django.core.management import execute_from_command_line, get_commands, load_command_class
from django.db.backends.signals import connection_created

from config.home import home_path, prepare_home, switch_to_demo_home
from core.errors import Refusal
from core.version import VERSION

SUBJECTS = {
    "config": "Running",
    "core": "Areas, people and settings",
    "va_field": "Field work",
    "coding": "Coding",
    "mortality": "Mortality",
    "costing": "The cost of smoking",
}
# It lives above coding, since it sets physicians' languages.
LISTED_UNDER = {"import_people": "core"}
USAGE = "Usage: causeway [--demo] COMMAND [OPTIONS]"
FOOT = """\
`causeway COMMAND --help` gives a command's options. `--demo` runs it on the demo's data.
Django's commands, such as `migrate` and `check`, work too: see `causeway help --commands`."""
WIDTH = 100


def overview() -> str:
    ours = {name: app for name, app in sorted(get_commands().items()) if app in SUBJECTS}
    indent = max(map(len, ours)) + 4
    sections = {app: [subject] for app, subject in SUBJECTS.items()}
    for name, app in ours.items():
        sections[LISTED_UNDER.get(name, app)].append(_entry(app, name, indent))
    return "\n\n".join([USAGE, *map("\n".join, sections.values()), FOOT])


def _entry(app: str, name: str, indent: int) -> str:
    first_sentence = load_command_class(app, name).help.split(". ")[0].removesuffix(".")
    return textwrap.fill(
        first_sentence,
        WIDTH,
        initial_indent=f"  {name}".ljust(indent),
        subsequent_indent=" " * indent,
    )


def write_any_letter() -> None:
    """A letter that the console's encoding lacks is written as an escape, such as \\u0141."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")


def main() -> None:
    write_any_letter()
    arguments = sys.argv[1:]
    if arguments in (["--version"], ["version"]):
        print(VERSION)
        return
    try:
        prepare_home()
        if arguments[:1] in (["demo"], ["--demo"]):
            switch_to_demo_home()
            prepare_home()
    except OSError as error:
        sys.exit(
            f"Cannot keep data in {home_path()}: {error.strerror}. "
            "Set CAUSEWAY_HOME to a folder that you can write to."
        )
    if arguments[:1] == ["--demo"]:
        arguments = arguments[1:]
    os.environ["DJANGO_SETTINGS_MODULE"] = "config.settings"
    if arguments in ([], ["help"], ["--help"], ["-h"]):
        django.setup()
        print(overview())
        return
    if arguments[:1] != ["health"]:  # which reports it among its findings
        connection_created.connect(_stop_at_a_newer_database)
    execute_from_command_line(["causeway", *arguments])


def _stop_at_a_newer_database(**signal: object) -> None:
    """On the first connection, so it guards Django's commands too, and spares those with none."""
    from core.storage.database import refuse_newer_database

    connection_created.disconnect(_stop_at_a_newer_database)
    try:
        refuse_newer_database()
    except Refusal as refusal:
        if threading.current_thread() is threading.main_thread():
            sys.exit(str(refusal))
        # `runserver` connects in a thread, which is all that sys.exit would end.
        print(refusal, file=sys.stderr, flush=True)
        os._exit(1)
