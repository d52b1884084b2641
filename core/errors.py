"""The errors that reach a user. Each message names the cause and the fix."""

from collections.abc import Iterable
from datetime import timedelta
from math import ceil

MAX_LISTED = 6


class Refusal(ValueError):
    """Input or an action that Causeway declines. `field` is the form field or column at fault.

    Code tells refusals apart by `code` and `params`, never by their wording. With `params`,
    the message is a literal template such as "No area has the code {area}.", so that it can be
    translated whole. A user's text goes only in a parameter, where braces mean nothing.
    """

    code = "refused"

    def __init__(
        self, message: str, *, field: str | None = None, code: str | None = None, **params: object
    ) -> None:
        self.template = message
        self.params = params
        self.message = message.format_map(params) if params else message
        self.field = field
        self.code = code or self.code
        super().__init__(self.message)


class Conflict(Refusal):
    """A sound request that the record's present state does not allow."""

    code = "conflict"


class SignInRefused(Refusal):
    """The API always sends its code, so that the tablet app can word it in its own language."""


class TooManyTries(SignInRefused):
    def __init__(self, wait: timedelta) -> None:
        self.seconds = seconds = max(1, ceil(wait.total_seconds()))
        count, unit = (seconds, "second") if seconds < 60 else (ceil(seconds / 60), "minute")
        super().__init__(
            "Too many tries. Try again in {wait}.",
            code="wait",
            wait=f"{count} {unit}{'s' if count > 1 else ''}",
            seconds=seconds,
        )


def quoted(text: object, limit: int = 40) -> str:
    """A user's value as a message shows it: short, on one line, with control characters escaped."""
    text = str(text)
    return repr(text if len(text) <= limit else text[: limit - 1] + "…")


def listed(items: Iterable[object], separator: str = ", ") -> str:
    names = list(dict.fromkeys(map(str, items)))
    more = f" and {len(names) - MAX_LISTED} more" if len(names) > MAX_LISTED else ""
    return separator.join(names[:MAX_LISTED]) + more
