"""Reads the sheets of an .xlsx workbook as text."""

import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from io import BytesIO
from zipfile import BadZipFile, ZipFile

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from core.errors import Refusal
from core.tables import limits
from core.tables.grid import Cells, Grid, StoredNumber, check_size

_FILLED_CELL = re.compile(
    rb"""[<:]c\s[^<>]{0,200}?\br=["']([A-Za-z]{1,7})(\d{1,12})[^<>]*(?<!/)>"""
)
_PERCENT_FORMAT = re.compile(rb'xf [^<>]*numFmtId="(?:9|10)"|formatCode="[^"]*0 ?%')
_ZIP_FAULTS = (BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError)


class Workbook:
    def __init__(self, name: str, data: bytes) -> None:
        self.name = name
        with self._refusing_damage():
            self._has_percent_format = self._inspect(data)
            self._book = CalamineWorkbook.from_filelike(BytesIO(data))
        self.titles = [
            sheet.name
            for sheet in self._book.sheets_metadata
            if sheet.typ == SheetTypeEnum.WorkSheet and sheet.visible == SheetVisibleEnum.Visible
        ]

    def grids(self, title: str) -> list[Grid]:
        with self._refusing_damage():
            sheet = self._book.get_sheet_by_name(title)
            values = sheet.to_python(skip_empty_area=False) if sheet.height else []

        def rows() -> Iterator[Cells]:
            return (tuple(map(_as_text, row)) for row in values)

        return [Grid(rows, has_percent_format=self._has_percent_format)]

    def _inspect(self, data: bytes) -> bool:
        """Check the limits before anything is loaded; say whether a percentage format is used."""
        with ZipFile(BytesIO(data)) as archive:
            parts = archive.infolist()
            if sum(part.file_size for part in parts) > limits.MAX_UNZIPPED_BYTES:
                raise Refusal(
                    "{name} unpacks to more than {megabytes} MB. Save the table as CSV.",
                    code="workbook_too_large",
                    name=self.name,
                    megabytes=limits.MAX_UNZIPPED_BYTES // limits.MEGABYTE,
                )
            if "xl/workbook.xml" not in archive.namelist():
                raise BadZipFile
            has_percent_format = False
            for part in parts:
                with archive.open(part) as stream:
                    xml = stream.read(part.file_size)
                self._check_extent(xml)
                if part.filename.endswith("styles.xml"):
                    has_percent_format = bool(_PERCENT_FORMAT.search(xml))
            return has_percent_format

    def _check_extent(self, xml: bytes) -> None:
        # A sheet is loaded as a full rectangle, so one far-off cell could take all the memory.
        rows, column_names = 0, set()
        for cell in _FILLED_CELL.finditer(xml):
            rows = max(rows, int(cell[2]))
            column_names.add(cell[1])
        columns = max(map(_column_number, column_names), default=0)
        check_size(self.name, rows=rows, columns=columns, cells=rows * columns)

    @contextmanager
    def _refusing_damage(self) -> Iterator[None]:
        try:
            yield
        except Refusal:
            raise
        except (CalamineError, *_ZIP_FAULTS):
            raise Refusal(
                "{name} is damaged or is not an .xlsx workbook. Open it in a spreadsheet and save "
                "it as .xlsx or CSV.",
                code="damaged_workbook",
                name=self.name,
            ) from None


def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters.upper():
        number = number * 26 + letter - ord("A") + 1
    return number


def _as_text(value: object) -> str:
    if isinstance(value, float):
        # Fifteen digits are what a spreadsheet shows: 0.1 + 0.2 is 0.3.
        return str(int(value)) if value.is_integer() else StoredNumber(f"{value:.15g}")
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, date):
        return value.isoformat().removesuffix("T00:00:00")
    return str(value)
