"""What pulls need of a server, and the parts that ODK Central and KoboToolbox have in common."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from hashlib import sha256
from typing import Any, Protocol

from core.errors import Refusal
from va_field.intake.who_forms import Origin
from va_field.odk.pulls.client import Client

PAGE_SIZE = 100
LIST_SIZE = 1000


@dataclass(frozen=True)
class Submission:
    id: str
    version: str
    record: Mapping[str, Any] = field(repr=False)
    rejected: bool = False
    problem: str = ""


class Server(Protocol):
    def since(self, cursor: str) -> Iterator[tuple[list[Submission], str]]:
        """Pages of submissions, each with the cursor that is safe once it has been stored."""

    def listing(self) -> Iterator[list[Submission]]:
        """Every submission's id and version, without the answers."""

    def one(self, remote_id: str) -> Submission:
        """Raises Missing if it has been deleted."""

    def read(self, submission: Submission) -> tuple[Mapping[str, Any], Origin]:
        """Its answers as they were sent, and what is known of the form that they were given on."""

    def media_link(self, submission: Submission, name: str) -> str: ...


def digest(*parts: object) -> str:
    return sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()


def unreadable(record: object) -> Submission:
    version = digest(record)
    problem = "The server sent a record with no usable identifier. Tell its administrator."
    return Submission(f"unreadable-{version[:12]}", version, {}, problem=problem)


def part(document: object, key: str) -> Mapping[str, Any]:
    value = document.get(key) if isinstance(document, dict) else None
    return value if isinstance(value, dict) else {}


def rows(document: object, key: str) -> list[Any]:
    if isinstance(document, dict) and isinstance(found := document.get(key), list):
        return found
    raise Refusal(
        "The server's answer holds no list of submissions. Check its address and kind.",
        code="no_submission_list",
    )


def pages(client: Client, link: str, rows_key: str, next_key: str) -> Iterator[list[Any]]:
    followed = set()
    while link:
        if link in followed:
            raise Refusal(
                "The server's pages go round in a circle. Tell its administrator.",
                code="server_pages_circle",
            )
        followed.add(link)
        document = client.document(link)
        found = rows(document, rows_key)
        yield found
        link = str(document.get(next_key) or "") if found else ""
