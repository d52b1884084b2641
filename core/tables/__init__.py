"""Reads and writes tables as people save them, as docs/reference/files.md describes."""

from core.tables import cells
from core.tables.reader import read_table
from core.tables.sheets import NamedBytes, Sheet, read_tables
from core.tables.table import Column, RejectedRow, Row, Table

__all__ = [
    "Column",
    "NamedBytes",
    "RejectedRow",
    "Row",
    "Sheet",
    "Table",
    "cells",
    "read_table",
    "read_tables",
]
