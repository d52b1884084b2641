"""ODK Central, as described at https://docs.getodk.org/central-api-odata-endpoints/.

OData only lists the submissions. It shows each through the form's current version, where a
question that has moved has no answer, so the answers are read from the submission's own XML.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from typing import Any
from urllib.parse import quote, urlencode
from xml.etree.ElementTree import Element

from core.errors import Refusal
from core.remote import fits_header
from va_field.intake.submission_xml import MAX_BYTES, name_of, read_tree
from va_field.intake.who_editions import edition_of
from va_field.intake.who_forms import Origin
from va_field.intake.who_records import field_names
from va_field.odk.pulls import remote_forms, servers
from va_field.odk.pulls.client import Client, Missing, SessionRefused
from va_field.odk.pulls.servers import Submission

# A submission is dated when its upload starts, and may appear after a later one.
OVERLAP = timedelta(minutes=15)
LISTED = "__id,__system"


class Central:
    def __init__(self, client: Client, project: int, form: str, email: str, password: str) -> None:
        self.client = client
        api = f"{client.home.geturl()}/v1"
        self.form = f"{api}/projects/{project}/forms/{quote(form, safe='')}"
        self.versions = remote_forms.Versions(self._version)

        def sign_in() -> str:
            try:
                session = client.post(f"{api}/sessions", {"email": email, "password": password})
            except Missing:
                raise SessionRefused(
                    "The server has no sign-in by password. If it uses single sign-on, Causeway "
                    "cannot pull from it: export the submissions there, and upload the file under "
                    "Import. Otherwise, check the address.",
                    code="central_single_sign_on",
                ) from None
            token = session.get("token") if isinstance(session, dict) else None
            if not isinstance(token, str) or not fits_header(token):
                raise Refusal(
                    "The server gave no session. Check that it is ODK Central.",
                    code="no_central_session",
                )
            return f"Bearer {token}"

        client.sign_in = sign_in

    def since(self, cursor: str) -> Iterator[tuple[list[Submission], str]]:
        query: dict[str, object] = {"$top": servers.PAGE_SIZE, "$select": LISTED}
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
        return self._pages({"$top": servers.LIST_SIZE, "$select": LISTED})

    def one(self, remote_id: str) -> Submission:
        link = f"{self.form}.svc/Submissions('{quote(remote_id, safe='')}')"
        for record in servers.rows(self.client.document(link), "value"):
            return _submission(record)
        raise Missing("The submission is no longer on the server.", code="submission_gone")

    def read(self, submission: Submission) -> tuple[Mapping[str, Any], Origin]:
        link = f"{self.form}/submissions/{quote(submission.id, safe='')}.xml"
        root = read_tree(self.client.text(link, MAX_BYTES))
        answers, version = _answers(root), root.get("version", "")
        form = self.versions.describe(version)
        listed = {key: submission.record.get(key) for key in LISTED.split(",")}
        edition = form.edition or edition_of(field_names(answers))
        origin = Origin(edition, form.languages, root.get("id", ""), version, as_sent=True)
        return listed | answers, origin

    def media_link(self, submission: Submission, name: str) -> str:
        instance = quote(submission.id, safe="")
        return f"{self.form}/submissions/{instance}/attachments/{quote(name, safe='')}"

    def _version(self, version: str) -> Origin:
        # Three underscores stand for a form that has no version.
        link = f"{self.form}/versions/{quote(version or '___', safe='')}.xml"
        return remote_forms.from_xform(self.client.text(link))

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


def _answers(group: Element) -> dict[str, Any]:
    """Named and nested as OData does it, so that a report keeps its names by either route."""
    found = defaultdict(list)
    for element in group:
        name = re.sub(r"\W+", "_", re.sub(r"^(?=[^A-Za-z_])", "_", name_of(element)), flags=re.A)
        found[name].append(_answers(element) if len(element) else element.text)
    return {name: values if values[1:] else values[0] for name, values in found.items()}


def _times(submission: Submission) -> Iterator[datetime]:
    system = servers.part(submission.record, "__system")
    for key in ("submissionDate", "updatedAt"):
        with suppress(ValueError, OverflowError):
            yield datetime.fromisoformat(str(system.get(key))).astimezone(UTC)
