"""KoboToolbox's API, version 2. A submission keeps its `_id` and changes its `_uuid` on an edit."""

import json
import re
from collections.abc import Iterator, Mapping
from typing import Any
from urllib.parse import quote, urlencode, urlsplit

from core.errors import Refusal
from va_field.intake.who_forms import Origin
from va_field.odk.pulls import remote_forms, servers
from va_field.odk.pulls.client import Client, Missing
from va_field.odk.pulls.servers import Submission


class Kobo:
    def __init__(self, client: Client, asset: str, token: str) -> None:
        self.client = client
        self.asset = f"{client.home.geturl()}/api/v2/assets/{quote(asset, safe='')}"
        self.versions = remote_forms.Versions(self._version)
        client.authorization = f"Token {token}"

    def since(self, cursor: str) -> Iterator[tuple[list[Submission], str]]:
        return self._after(int(cursor or 0), limit=servers.PAGE_SIZE)

    def listing(self) -> Iterator[list[Submission]]:
        fields = json.dumps(["_id", "_uuid", "_validation_status"])
        return (page for page, _ in self._after(0, limit=servers.LIST_SIZE, fields=fields))

    def one(self, remote_id: str) -> Submission:
        for record in servers.rows(self._find(int(remote_id), limit=1), "results"):
            return _submission(record)
        raise Missing("The submission is no longer on the server.", code="submission_gone")

    def read(self, submission: Submission) -> tuple[Mapping[str, Any], Origin]:
        version = submission.record.get("__version__")
        return submission.record, self.versions.describe(str(version)) if version else Origin()

    def media_link(self, submission: Submission, name: str) -> str:
        # Kobo stores a file under a name without spaces or punctuation.
        names = {name, re.sub(r"[^-\w.]", "", name.strip().replace(" ", "_"))}
        for file in reversed(submission.record.get("_attachments") or []):
            known = {file.get("media_file_basename"), str(file.get("filename")).split("/")[-1]}
            if names & known and not file.get("is_deleted"):
                return _without_format(str(file["download_url"]))
        raise Missing("The server does not list the file.", code="remote_file_not_listed")

    def _version(self, version: str) -> Origin:
        link = f"{self.asset}/versions/{quote(version, safe='')}/?format=json"
        return remote_forms.from_kobo(servers.part(self.client.document(link), "content"))

    def _after(self, last: int, **options: object) -> Iterator[tuple[list[Submission], str]]:
        # `next` counts an offset, which would skip a submission if an earlier one were deleted.
        while True:
            document = self._find({"$gt": last}, **options)
            page = [_submission(record) for record in servers.rows(document, "results")]
            before = last
            last = max([last, *(int(each.id) for each in page if each.id.isdecimal())])
            yield page, str(last)
            if not page or not document.get("next"):
                return
            if last == before:
                raise Refusal(
                    "The server repeats a page. Tell its administrator.", code="server_repeats_page"
                )

    def _find(self, ids: object, **options: object) -> Any:
        query = {"format": "json", "query": json.dumps({"_id": ids}), "sort": '{"_id": 1}'}
        return self.client.document(f"{self.asset}/data/?{urlencode(query | options)}")


def _without_format(link: str) -> str:
    """Before October 2025, Kobo copied our `format=json` into the link, and then answered 404."""
    url = urlsplit(link)
    kept = (part for part in url.query.split("&") if part != "format=json")
    return url._replace(query="&".join(kept)).geturl()


def _submission(record: Any) -> Submission:
    number = record.get("_id") if isinstance(record, dict) else None
    if type(number) is not int or not 0 < number < 2**63:
        return servers.unreadable(record)
    status = servers.part(record, "_validation_status").get("uid")
    rejected = status == "validation_status_not_approved"
    return Submission(str(number), servers.digest(record.get("_uuid"), rejected), record, rejected)
