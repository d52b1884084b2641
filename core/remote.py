"""Requests to servers that a programme has named. No proxy is used and no redirect followed."""

import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import TYPE_CHECKING, NamedTuple
from urllib.parse import SplitResult, urlsplit

if TYPE_CHECKING:
    from urllib3 import BaseHTTPResponse, HTTPConnectionPool, Retry

THIS_MACHINE = ("localhost", "127.0.0.1", "::1")
PASSING_STATUSES = {408, 429, 500, 502, 503, 504}
TRIES = 4
MAX_SLEEP_SECONDS = 60
MAX_WAIT_SECONDS = 24 * 3600


class Answer(NamedTuple):
    """`wait` is the seconds that the server asked for with a failure that may pass."""

    status: int
    location: str
    body: bytes
    wait: float


class NoAnswer(Exception):
    """Its text is only the kind of failure, since a link could hold a credential."""


def secure_url(address: str) -> SplitResult | None:
    """The address, if it is https (or http on this machine) and holds no user name."""
    try:
        url = urlsplit(address.strip())
        secure = url.scheme == "https" or (url.scheme == "http" and url.hostname in THIS_MACHINE)
        plain = "@" not in url.netloc and fits_header(url.netloc)
        return url if secure and plain and url.hostname and url.port != 0 else None
    except ValueError:
        return None


def origin(url: SplitResult) -> tuple[str, str | None, int]:
    return url.scheme, url.hostname, url.port or (443 if url.scheme == "https" else 80)


def fits_header(token: str) -> bool:
    return bool(re.fullmatch("[!-~]+", token))


def fetch(
    url: SplitResult,
    headers: Mapping[str, str],
    body: str | None = None,
    *,
    timeout: float,
    read: Callable[["BaseHTTPResponse"], bytes],
    before_try: Callable[[], None] = lambda: None,
    resend_unanswered: bool = True,
) -> Answer:
    """A GET, or a POST if there is a body, tried again while its failure may pass.

    `read` takes as much of a body as the caller allows. The last answer is returned, whatever
    its status.
    """
    from urllib3 import Retry
    from urllib3.exceptions import HTTPError, MaxRetryError

    method = "GET" if body is None else "POST"
    target = (url.path or "/") + (f"?{url.query}" if url.query else "")
    retry = Retry(
        total=TRIES - 1,
        read=None if resend_unanswered else 0,
        allowed_methods=None,
        status_forcelist=PASSING_STATUSES,
        backoff_factor=2,
        retry_after_max=MAX_WAIT_SECONDS,
    )
    # The pool is not given `retry`: it would read a failure's body without limit, log the link,
    # and not try again when a body that is read in parts breaks off.
    while True:
        before_try()
        try:
            with (
                _pool(url, timeout) as pool,
                pool.urlopen(
                    method,
                    target,
                    body,
                    headers,
                    retries=False,
                    redirect=False,
                    preload_content=False,
                    decode_content=False,
                ) as response,
            ):
                content = read(response)
        except (HTTPError, OSError, UnicodeError) as error:
            try:
                retry = retry.increment(method, error=error)
            except MaxRetryError:
                raise NoAnswer(_kind(error)) from None
            retry.sleep()
            continue
        wait = _wait(retry, response)
        answer = Answer(response.status, response.headers.get("Location", ""), content, wait)
        if not retry.is_retry(method, answer.status) or wait > MAX_SLEEP_SECONDS:
            return answer
        try:
            retry = retry.increment(method, response=response)
        except MaxRetryError:
            return answer
        retry.sleep(response if wait else None)


def _pool(url: SplitResult, timeout: float) -> "HTTPConnectionPool":
    from urllib3 import HTTPConnectionPool, HTTPSConnectionPool

    scheme, host, port = origin(url)
    kind = HTTPSConnectionPool if scheme == "https" else HTTPConnectionPool
    return kind(host or "", port, timeout=timeout)


def _wait(retry: "Retry", response: "BaseHTTPResponse") -> float:
    from urllib3.exceptions import InvalidHeader

    with suppress(InvalidHeader, ValueError, OverflowError):
        return retry.get_retry_after(response) or 0
    return 0


def _kind(error: BaseException) -> str:
    """urllib3 wraps the error that says most, such as ConnectionRefusedError."""
    wrapped = [each for each in (*error.args, error.__cause__) if isinstance(each, Exception)]
    return type(wrapped[0] if wrapped else error).__name__
