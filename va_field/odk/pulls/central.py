"""ODK Central, as described at https://docs.getodk.org/central-api-odata-endpoints/."""

from collections.abc import Iterator
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from typing import Any
from urllib.parse import quote, urlencode

from core.errors import Refusal
from core.remote import fits_header
from va_field.odk.pulls import servers
from va_field.odk.pulls.client import Client, Missing
from va_field.odk.pulls.servers import Submission

# A submission is dated when its upload starts, and may appear after a later one.
OVERLAP = timedelta(minutes=15)


class Central:
    def __init__(self, client: Client, project: int, form: str, email: str, password: str) -> None:
        self.client = client
        api = f"{client.home.geturl()}/v1"
        self.form = f"{api}/projects/{project}/forms/{quote(form, safe='')}"

        def sign_in() -> str:
            session = client.post(f"{api}/sessions", {"email": email, "password": password})
            token = session.get("token") if isinstance(session, dict) else None
            if not isinstance(token, str) or not fits_header(token):
                raise Refusal(
                    "The server gave no session. Check that it is ODK Central.",
                    code="no_central_session",
                )
            return f"Bearer {token}"

        client.sign_in = sign_in

    def since(self, cursor: str) -> Iterator[tuple[list[Submission], str]]:
        query: dict[str, object] = {"$top": servers.PAGE_SIZE, "$expand": "*"}
        if cursor:
            query["$filter"] = (
                f"__system/submissionDate ge {cursor} or __system/updatedAt ge {cursor}"
            )
        began = datetime.now(UTC)
        latest: list[datetime] = []
        for page in self._pages(query):
            latest = sorted([*latest, *(at for each in page for at in _times(each))])[-1:]
            yield page, cursor
        # The newest come first, so no moment is wholly stored until the last page is.
        if latest:
            safe = min(latest[0], began) - OVERLAP
            yield [], max(cursor, f"{safe:%Y-%m-%dT%H:%M:%S}.000Z")

    def listing(self) -> Iterator[list[Submission]]:
        return self._pages({"$top": servers.LIST_SIZE, "$select": "__id,__system"})

    def one(self, remote_id: str) -> Submission:
        link = f"{self.form}.svc/Submissions('{quote(remote_id, safe='')}')?%24expand=*"
        for record in servers.rows(self.client.document(link), "value"):
            return _submission(record)
        raise Missing("The submission is no longer on the server.", code="submission_gone")

    def media_link(self, submission: Submission, name: str) -> str:
        instance = quote(submission.id, safe="")
        return f"{self.form}/submissions/{instance}/attachments/{quote(name, safe='')}"

    def _pages(self, query: dict[str, object]) -> Iterator[list[Submission]]:
        link = f"{self.form}.svc/Submissions?{urlencode(query, quote_via=quote)}"
        for page in servers.pages(self.client, link, "value", "@odata.nextLink"):
            yield [_submission(record) for record in page]


def _submission(record: Any) -> Submission:
    name = record.get("__id") if isinstance(record, dict) else None
    if not isinstance(name, str) or not 0 < len(name) <= 200 or not name.isprintable():
        return servers.unreadable(record)
    system = servers.part(record, "__system")
    marks = (system.get(key) for key in ("updatedAt", "reviewState", "attachmentsPresent"))
    encrypted = "It is encrypted. Export it from Central with the passphrase, and upload the file."
    return Submission(
        name,
        servers.digest(*marks),
        record,
        rejected=system.get("reviewState") == "rejected",
        problem=encrypted if system.get("status") else "",
    )


def _times(submission: Submission) -> Iterator[datetime]:
    system = servers.part(submission.record, "__system")
    for key in ("submissionDate", "updatedAt"):
        with suppress(ValueError, OverflowError):
            yield datetime.fromisoformat(str(system.get(key))).astimezone(UTC)
