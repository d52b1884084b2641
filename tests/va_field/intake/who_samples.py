"""A small WHO form of 2022, as a programme might relabel it."""

from io import BytesIO

from django.core.files.uploadedfile import SimpleUploadedFile
from xlsxwriter import Workbook


def adapted_form(*languages, form_id="va", version="1", label="label"):
    sheets = {
        "survey": [
            ["type", "name", label],
            ["select_one language", "language", "Interview language"],
            *(["text", name, name] for name in ("Id10007b", "Id10013", "Id10019")),
        ],
        "choices": [
            ["list_name", "name", label],
            *(["language", number, name] for number, name in enumerate(languages, 1)),
        ],
        "settings": [["form_id", "version"], [form_id, version]],
    }
    with Workbook(file := BytesIO(), {"in_memory": True}) as book:
        for title, lines in sheets.items():
            sheet = book.add_worksheet(title)
            for at, line in enumerate(lines):
                sheet.write_row(at, 0, line)
    return SimpleUploadedFile("form.xlsx", file.getvalue())
