from contextlib import ExitStack
from pathlib import Path
from typing import Any

from django.core.files import File
from django.core.management.base import CommandParser

from core import commands
from core.errors import Refusal
from va_field.odk.xlsforms.library import QUESTIONNAIRES, add_form, missing_media


class Command(commands.Command):
    help = "Add an XLSForm, to label reports for physicians and to serve to ODK Collect."

    def add_options(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, help="an .xlsx workbook")
        parser.add_argument(
            "--media", type=Path, nargs="+", action="extend", default=[], help="files or zips"
        )
        parser.add_argument(
            "--questionnaire", choices=QUESTIONNAIRES, help="detected for a WHO form"
        )
        parser.add_argument("--serve", action="store_true", help="offer it to ODK Collect")

    def run(self, **options: Any) -> commands.Result:
        with ExitStack() as stack:
            paths = options["file"], *options["media"]
            try:
                file, *media = (File(stack.enter_context(p.open("rb")), p.name) for p in paths)
            except OSError as error:
                raise Refusal(
                    "Cannot open {file}: {reason}.",
                    code="cannot_open_form",
                    file=error.filename,
                    reason=error.strerror,
                ) from None
            form = add_form(
                actor=None,
                file=file,
                media=media,
                questionnaire=options["questionnaire"] or "",
                serve=options["serve"],
            )
        missing = missing_media(form)
        for warning in [*form.warnings, *(f"Missing media: {name}" for name in missing)]:
            self.tell(warning)
        shown = ("form_id", "version", "title", "questionnaire", "served", "md5", "warnings")
        return {name: getattr(form, name) for name in shown} | {
            "questions": len(form.questions),
            "media": form.media.count(),
            "missing_media": missing,
        }
