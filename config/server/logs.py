"""Log lines that cannot hold a narrative, a name or a token.

No pattern can recognise a name, so the rule is the reverse: text is shown only if it is written
in the source file that logged or raised it. Numbers, record ids, routes and frames are shown too.
"""

import ast
import logging
import os
import re
import sys
import threading
import traceback
import warnings
from collections.abc import Iterator, Mapping
from functools import lru_cache
from http import HTTPMethod
from pathlib import Path
from typing import Any
from uuid import UUID

from django.db.models import Model
from django.http import HttpRequest

WITHHELD = "[withheld]"
_UUID = re.compile(r"(uuid:)?[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}")

logger = logging.getLogger(__name__)


class PrivateFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        lines = [f"{self.formatTime(record)} {record.levelname} {record.name} {_message(record)}"]
        if record.exc_info and record.exc_info[1]:
            lines += _traceback(record.exc_info[1], set())
        return "\n".join(lines)


def log_what_python_would_print() -> None:
    """Uncaught errors and warnings otherwise go straight to standard error, with their text."""
    sys.excepthook = lambda _, error, __: logger.critical("The process failed", exc_info=error)
    threading.excepthook = lambda failure: logger.error(
        "A thread failed", exc_info=failure.exc_value
    )
    logging.captureWarnings(True)  # so that Celery's own call changes nothing
    warnings.showwarning = _log_warning


def _log_warning(
    message: object, category: type, filename: str, lineno: int, *_: Any, **__: Any
) -> None:
    name = f"warnings.{category.__name__}"
    logger.handle(logger.makeRecord(name, logging.WARNING, filename, lineno, message, (), None))


def _message(record: logging.LogRecord) -> str:
    if isinstance(request := getattr(record, "request", None), HttpRequest):
        method = request.method if request.method in HTTPMethod.__members__ else WITHHELD
        route = f"/{request.resolver_match.route}" if request.resolver_match else "(no route)"
        return f"{getattr(record, 'status_code', 500)} {method} {route}"
    template, source = str(record.msg), record.pathname
    if template not in _literals(source):
        return f"{WITHHELD} at {source}:{record.lineno}"
    arguments: object = tuple(_shown(value, source) for value in record.args or ())
    if isinstance(record.args, Mapping):
        task = ("name",) if record.name == "celery.app.trace" else ()
        arguments = {k: v if k in task else _shown(v, source) for k, v in record.args.items()}
    try:
        return (template % arguments if arguments else template).strip()
    except (TypeError, ValueError, KeyError):
        # Raising would make `logging` print the arguments.
        return template.strip()


def _shown(value: object, source: str) -> object:
    if value is None or isinstance(value, int | float | UUID):
        return value
    if isinstance(value, BaseException):
        return _described(value)
    if isinstance(value, Model):
        return f"{type(value).__name__} {_shown(value.pk, source)}"
    if isinstance(value, str) and (_UUID.fullmatch(value) or value in _literals(source)):
        return value
    return WITHHELD


def _traceback(error: BaseException, seen: set[int]) -> Iterator[str]:
    seen.add(id(error))
    earlier = error.__cause__ or (None if error.__suppress_context__ else error.__context__)
    for cause in [earlier, *(error.exceptions if isinstance(error, BaseExceptionGroup) else ())]:
        if cause is not None and id(cause) not in seen:
            yield from _traceback(cause, seen)
            yield "which led to:"
    yield "Traceback (most recent call last):"
    yield from (frame.rstrip() for frame in traceback.format_tb(error.__traceback__))
    yield _described(error)


def _described(error: BaseException) -> str:
    """The error's type, and whatever it says of itself that cannot be a value."""
    facts = [getattr(error, name, None) for name in ("sqlstate", "sqlite_errorname")]
    if diagnosis := getattr(error, "diag", None):
        facts += [diagnosis.table_name, diagnosis.column_name, diagnosis.constraint_name]
    if isinstance(error, ImportError):
        facts.append(error.name)
    if isinstance(error, OSError) and isinstance(error.errno, int) and error.errno > 0:
        facts.append(os.strerror(error.errno))
    frames = traceback.extract_tb(error.__traceback__, limit=-1)
    text = error.args[0] if error.args else None
    if frames and isinstance(text, str) and text in _literals(frames[0].filename):
        facts.append(text)
    name = f"{type(error).__module__}.{type(error).__qualname__}".removeprefix("builtins.")
    return f"{name}: {', '.join(map(str, filter(None, facts)))}" if any(facts) else name


@lru_cache(maxsize=256)
def _literals(source: str) -> frozenset[str]:
    try:
        tree = ast.parse(Path(source).read_bytes())
    except (OSError, SyntaxError, ValueError, RecursionError):
        return frozenset()
    constants = (node.value for node in ast.walk(tree) if isinstance(node, ast.Constant))
    return frozenset(value for value in constants if isinstance(value, str))
