"""Gives each reader an input past its limit, under caps, and prints what each answered."""

# ruff: noqa: E402
import json
import resource
import sys
from io import BytesIO
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

import django

django.setup()

from django.core.files import File
from rest_framework.exceptions import ParseError

from core.errors import Refusal
from core.tables import Column, NamedBytes, read_table
from core.tables.cells import text
from core.web.api import BoundedJSONParser
from va_field.intake.archives import Archive
from va_field.intake.who_exports import read_page
from va_field.odk.collect.filled_forms import parse_submission
from va_field.odk.xlsforms.conversion import read_xlsform
from va_field.odk.xlsforms.media import read_media

MB = 1 << 20
# Beyond what Django and the inputs take. The bomb and the largest file are both bigger.
SPARE_MEMORY = 150 * MB
CPU_SECONDS = 30
FOLDER = Path(sys.argv[1])


def file(name, content=b"", size=None):
    with (FOLDER / name).open("wb") as stream:
        stream.write(content)
        stream.truncate(size)
    return FOLDER / name


def zipped(name, part, chunks):
    with ZipFile(FOLDER / name, "w", ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/workbook.xml", "")
        with archive.open(part, "w") as stream:
            stream.writelines(chunks)
    return FOLDER / name


def table(content):
    given = content if isinstance(content, Path) else NamedBytes("a.csv", content)
    return read_table(given, [Column("id", text)])


def body(content):
    return BoundedJSONParser().parse(BytesIO(content))


bomb = zipped("bomb.zip", "a.csv", [bytes(MB)] * 520)
far_cell = zipped("far.xlsx", "xl/worksheets/sheet1.xml", [b'<c r="BXX1000000"><v>1</v></c>'])
huge = file("huge.csv", b"[{", size=201 * MB)
entities = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(10))
laughs = f'<!DOCTYPE a [<!ENTITY e0 "ha">{entities}]><a>&e10;</a>'.encode()

ATTEMPTS = {
    "table size": lambda: table(huge),
    "table rows": lambda: table(b"id\n" + b"1\n" * 2_000_001),
    "table columns": lambda: table(b"id" + b",x" * 2_000 + b"\n1\n"),
    "table of one endless row": lambda: table(b"id" + b",xy" * 5_000_000 + b"\n1\n"),
    "workbook cells": lambda: table(far_cell),
    "workbook expansion": lambda: table(bomb),
    "export expansion": lambda: Archive(bomb),
    "XLSForm size": lambda: read_xlsform("a.xlsx", bytes(5 * MB + 1)),
    "XLSForm expansion": lambda: read_xlsform("a.xlsx", bomb.read_bytes()),
    "form media expansion": lambda: read_media([File(bomb.open("rb"))]),
    "XML size": lambda: parse_submission(b"<a>" + b"x" * 2 * MB + b"</a>"),
    "XML depth": lambda: parse_submission(b"<a>" * 500_000),
    "XML elements": lambda: parse_submission(b"<a>" + b"<b/>" * 400_000 + b"</a>"),
    "XML entities": lambda: parse_submission(laughs),
    "JSON size": lambda: BoundedJSONParser().parse(huge.open("rb")),
    "JSON depth": lambda: body(b"[" * 21 + b"]" * 21),
    "JSON endless depth": lambda: body(b"[" * 1_000_000),
    "JSON file size": lambda: read_page(huge),
    "JSON file depth": lambda: read_page(file("deep.json", b'{"a":' * 1_000_000)),
}


def answer(attempt):
    try:
        attempt()
    except (Refusal, ParseError) as refusal:
        return str(refusal)
    except MemoryError:
        return "out of memory"
    return "accepted"


import pyxform.xls2xform  # noqa: F401  Loaded on first use, which is not what the cap is for.

used = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + SPARE_MEMORY,) * 2)
resource.setrlimit(resource.RLIMIT_CPU, (CPU_SECONDS,) * 2)
ATTEMPTS["the cap itself"] = lambda: bytearray(200 * MB)
print(json.dumps({name: answer(attempt) for name, attempt in ATTEMPTS.items()}))
