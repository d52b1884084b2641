"""HTTP for pulls: redirects, size limits, and credentials for one origin only.

No message repeats a response's body or a link, since either could hold a credential.
"""

import json
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from time import monotonic
from typing import TYPE_CHECKING, Any, cast
from urllib.parse import SplitResult, urljoin

from core.errors import Refusal
from core.remote import PASSING_STATUSES, THIS_MACHINE, Answer, NoAnswer, fetch, origin, secure_url

if TYPE_CHECKING:
    from urllib3 import BaseHTTPResponse

MAX_REDIRECTS = 5
MAX_PAGE_BYTES = 32 * 1024 * 1024
TIMEOUT_SECONDS = 60
MAX_READ_SECONDS = 600
_REDIRECTS = {301, 302, 303, 307, 308}


class CredentialsRefused(Refusal):
    """Trying again is useless until somebody enters new ones."""


class SessionRefused(Refusal):
    """The password is not at fault, so a later pull may succeed."""


class Missing(Refusal):
    """The server has nothing at that address."""


class Unavailable(Refusal):
    """A failure that may pass. `wait` is the seconds that the server asked for, if any."""

    @property
    def wait(self) -> float:
        return cast(float, self.params["wait"])


class Client:
    def __init__(self, address: str, before_request: Callable[[], None]) -> None:
        home = secure_url(address)
        if home is None:
            raise Refusal("The server's address must begin with https://.", code="server_not_https")
        self.home = home
        self.before_request = before_request
        self.authorization = ""
        self.sign_in: Callable[[], str] | None = None

    def document(self, link: str) -> Any:
        return _parsed(self.text(link))

    def text(self, link: str, limit: int | None = None) -> bytes:
        return self._get(link, limit or MAX_PAGE_BYTES, may_leave=False)

    def file(self, link: str, limit: int) -> bytes:
        """Both servers may hand media to a file store, which is sent no credentials."""
        return self._get(link, limit, may_leave=True)

    def post(self, link: str, document: object) -> Any:
        url = self._resolve(self.home, link, may_leave=False)
        headers = {"Content-Type": "application/json"}
        answer = self._send(url, headers, MAX_PAGE_BYTES, json.dumps(document))
        return _parsed(self._checked(answer, at_home=True))

    def _get(self, link: str, limit: int, *, may_leave: bool) -> bytes:
        url = self.home
        for _ in range(MAX_REDIRECTS + 1):
            url = self._resolve(url, link, may_leave=may_leave)
            at_home = origin(url) == origin(self.home)
            answer = self._signed(url, limit) if at_home else self._send(url, {}, limit)
            if answer.status not in _REDIRECTS:
                return self._checked(answer, at_home=at_home)
            link = answer.location
        raise Refusal(
            "The server redirects without end. Check its address.", code="endless_redirects"
        )

    def _resolve(self, base: SplitResult, link: str, *, may_leave: bool) -> SplitResult:
        url = None
        with suppress(ValueError):
            url = secure_url(urljoin(base.geturl(), link))
        if url and origin(url) == origin(self.home):
            return url
        inward = url and url.hostname in THIS_MACHINE and self.home.hostname not in THIS_MACHINE
        if url and may_leave and not inward:
            return url
        raise Refusal(
            "The server gave a link away from {server}, which was not followed. Check that this is "
            "the address that the server knows itself by.",
            code="foreign_link",
            server=self.home.netloc,
        )

    def _signed(self, url: SplitResult, limit: int) -> Answer:
        """With sessions, a 401 says nothing of the password: only signing in can refuse that."""
        for renew in (not self.authorization, True):
            if renew and self.sign_in:
                self.authorization = self.sign_in()
            answer = self._send(url, {"Authorization": self.authorization}, limit)
            if answer.status != 401 or not self.sign_in:
                return answer
        raise SessionRefused(
            "The server took the password but refused the session. Causeway will try again; if "
            "this lasts, check that no proxy removes the Authorization header.",
            code="session_refused",
        )

    def _send(
        self, url: SplitResult, headers: dict[str, str], limit: int, body: str | None = None
    ) -> Answer:
        try:
            answer = fetch(
                url,
                headers,
                body,
                timeout=TIMEOUT_SECONDS,
                read=partial(_read, limit=limit),
                before_try=self.before_request,
            )
        except NoAnswer as error:
            failure, wait = str(error), 0.0
        else:
            if answer.status not in PASSING_STATUSES:
                return answer
            failure, wait = f"status {answer.status}", answer.wait
        raise Unavailable(
            "{server} is not answering ({failure}). Causeway will try again; if this lasts, check "
            "the address and the network.",
            code="server_not_answering",
            server=url.netloc,
            failure=failure,
            wait=wait,
        )

    def _checked(self, answer: Answer, *, at_home: bool) -> bytes:
        if answer.status == 200:
            return answer.body
        if answer.status == 401 and at_home:
            raise CredentialsRefused(
                "The server refused the credentials, which may have expired. Enter new ones.",
                code="credentials_refused",
            )
        raise (Missing if answer.status == 404 else Refusal)(
            "The server answered {status}. Check the address and the form, and that the "
            "account may read its submissions.",
            code="server_refused",
            status=answer.status,
        )


def _read(response: "BaseHTTPResponse", limit: int) -> bytes:
    if response.status != 200:
        return b""
    content, deadline = bytearray(), monotonic() + MAX_READ_SECONDS
    while chunk := response.read1(1 << 16, decode_content=False):
        content += chunk
        if len(content) > limit:
            raise Refusal(
                "The server sent more than the limit of {limit:,} bytes.",
                code="answer_too_large",
                limit=limit,
            )
        if monotonic() > deadline:
            raise TimeoutError
    return bytes(content)


def _parsed(content: bytes) -> Any:
    try:
        return json.loads(content)
    except (ValueError, RecursionError):
        raise Refusal(
            "The server's answer is not JSON. Check its address.", code="answer_not_json"
        ) from None
