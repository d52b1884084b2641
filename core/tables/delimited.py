"""Reads a CSV file: bytes to text, and text to rows and cells.

An encoding that cannot be told for certain is refused, not guessed.
"""

import codecs
import csv
import re
from collections.abc import Iterator
from functools import partial

from core.errors import Refusal
from core.tables.grid import BrokenRow, Cells, Grid, MultilineRow, check_size

DELIMITERS = ",;\t|"
_HEAD = 1_000_000
_SAVE_AS = "Save it as CSV UTF-8 or as an .xlsx workbook."
_SAMPLE = 8192
# UTF-32 comes first because its little-endian mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_CONTROLS = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_PADDING = re.compile(r"[\s\u200b\u200e\u200f\u2060\ufeff]*")
# A no-break space is left out of the second place: French puts one between "é" and "»".
_UTF8_LETTER = re.compile(rb"[\xc2-\xc5][\x80-\xbf]|[\xe0-\xef][\x80-\x9f\xa1-\xbf][\x80-\xbf]")
# What other code pages look like when read as Windows-1252.
_MISREAD = re.compile(
    r"[\xc0-\xff]{4}|[^\x00-\x7f\xa0]{6}|\ufffd"  # Cyrillic, Arabic, Chinese, Korean
    r"|[ƒ‚].[ƒ‚]"  # Japanese
    r"|[a-z][Žˆƒ‡‰]|[A-Za-z][‚„¹³¤][a-z]"  # Mac, DOS, Central European
)


def text_grids(name: str, text: str) -> list[Grid]:
    """A grid for each delimiter that the text may use. The header decides between them."""
    check_size(name, rows=text.count("\n"), cells=max(map(text.count, DELIMITERS)))
    lines = [line + "\n" for line in text.split("\n")]
    # A row is cut whole before its cells can be counted. No real one has this many, even quoted.
    if (marks := max(map(max(lines, key=len).count, DELIMITERS))) > _HEAD:
        check_size(name, columns=marks)
    delimiters = [mark for mark in DELIMITERS if mark in text[:_HEAD]] or [","]
    return [Grid(partial(_rows, name, lines, mark), mark) for mark in delimiters]


def _rows(name: str, lines: list[str], delimiter: str) -> Iterator[Cells]:
    """After a quotation mark that is never closed, reading starts again on the next line."""
    done = read_twice = 0
    while done < len(lines):
        start = done
        rest = map(lines.__getitem__, range(start, len(lines)))
        reader = csv.reader(rest, delimiter=delimiter, strict=True, skipinitialspace=True)
        try:
            for cells in reader:
                before, done = done, start + reader.line_num
                yield tuple(cells) if done == before + 1 else MultilineRow(cells)
        except csv.Error:
            read_twice += start + reader.line_num - done
            if read_twice > 3 * len(lines) + 10_000:
                raise Refusal(
                    "{name} has many unclosed quotation marks, one on line {line}. Export it "
                    "again, or save it as an .xlsx workbook.",
                    code="unclosed_quotes",
                    name=name,
                    line=done + 1,
                ) from None
            yield BrokenRow([lines[done]])
            done += 1


def decode(name: str, data: bytes) -> str:
    """The text of a file, with every kind of line end as a line feed."""
    text = _in_own_encoding(name, data).lstrip("\ufeff").rstrip("\x00\x1a")
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    sample = text[:_SAMPLE]
    if text.startswith("%PDF") or len(_CONTROLS.findall(sample)) > 4 + len(sample) // 20:
        raise Refusal(
            "{name} is not a table. {save_as}", code="not_a_table", name=name, save_as=_SAVE_AS
        )
    if not text or text.isspace():
        raise Refusal(
            "{name} is empty. Choose a file with a header row and data.",
            code="empty_file",
            name=name,
        )
    return text


def clean(cell: str) -> str:
    """A cell without padding or control characters. Tabs and line feeds inside it are kept."""
    if cell.isprintable():
        return cell.strip()
    cell = _CONTROLS.sub(" ", re.sub(r"\r\n|[\r\x0b\x0c\x85]", "\n", cell))
    return cell[_padding(cell) : len(cell) - _padding(cell[::-1])]


def _padding(cell: str) -> int:
    match = _PADDING.match(cell)
    return match.end() if match else 0


def _in_own_encoding(name: str, data: bytes) -> str:
    marked = next((_MARKS[mark] for mark in _MARKS if data.startswith(mark)), None)
    encoding = marked or _unmarked_utf16(data[:_SAMPLE])
    try:
        return data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding or _UTF8_LETTER.search(data):
            line = data.count(b"\n", 0, error.start) + 1
            raise Refusal(
                "{name} is damaged or mixes encodings near line {line}. {save_as}",
                code="mixed_encodings",
                name=name,
                line=line,
                save_as=_SAVE_AS,
            ) from None
    text = data.decode("cp1252", errors="replace")
    if _MISREAD.search(text):
        raise Refusal(
            "{name} is not text in UTF-8, UTF-16 or Windows-1252. {save_as}",
            code="unknown_encoding",
            name=name,
            save_as=_SAVE_AS,
        )
    return text


def _unmarked_utf16(sample: bytes) -> str | None:
    even, odd = sample[0::2].count(0), sample[1::2].count(0)
    if abs(even - odd) <= max(2, len(sample) // 16):
        return None
    return "utf-16-le" if odd > even else "utf-16-be"
