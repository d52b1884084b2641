"""Failures of the server that pass, and that are no fault of the request or job that met them."""

import errno
import sqlite3
from dataclasses import dataclass

from django.db import InterfaceError, OperationalError

RETRY_SECONDS = 30
_POSTGRESQL_DISK_FULL = "53100"


@dataclass(frozen=True)
class Outage:
    status: int
    message: str


DISK_FULL = Outage(
    507, "The server's disk is full. Keep your work, tell your administrator, and try again later."
)
NO_DATABASE = Outage(
    503, "The database is not answering. Keep your work, and try again in a minute."
)


def outage_behind(error: BaseException | None) -> Outage | None:
    if isinstance(error, OSError):
        return DISK_FULL if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG) else None
    if not isinstance(error, OperationalError | InterfaceError):
        return None
    full = (
        getattr(error.__cause__, "sqlite_errorcode", None) == sqlite3.SQLITE_FULL
        or getattr(error.__cause__, "sqlstate", None) == _POSTGRESQL_DISK_FULL
    )
    return DISK_FULL if full else NO_DATABASE
