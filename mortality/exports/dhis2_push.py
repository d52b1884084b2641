"""Sends data values to the one DHIS2 server that the operator has named."""

import json
import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Self
from urllib.parse import SplitResult

from core.errors import Refusal, listed, quoted
from core.remote import NoAnswer, fetch, fits_header, secure_url
from mortality.exports.dhis2 import DataValue

BATCH, BATCH_BYTES = 5000, 900_000
TIMEOUT_SECONDS = 120
MAX_ANSWER_BYTES = 10_000_000


@dataclass(frozen=True)
class Server:
    url: SplitResult
    token: str = field(repr=False)

    @classmethod
    def from_environment(cls) -> Self:
        address, token = (os.environ.get(f"CAUSEWAY_DHIS2_{n}", "") for n in ("URL", "TOKEN"))
        if not address or not fits_header(token.strip()):
            raise Refusal(
                "To push, set CAUSEWAY_DHIS2_URL and CAUSEWAY_DHIS2_TOKEN on the server.",
                code="dhis2_not_set",
            )
        if url := secure_url(address):
            return cls(url, token.strip())
        raise Refusal(
            "CAUSEWAY_DHIS2_URL must be an https address with no password in it.",
            code="dhis2_not_https",
        )

    def push(self, values: Sequence[DataValue]) -> None:
        """Rehearse first, since DHIS2 keeps the good part of a set that it partly rejects."""
        # Comments make values long, and a proxy in front of DHIS2 often takes only a megabyte.
        longest = max((len(json.dumps(value)) for value in values), default=1)
        size = max(min(BATCH, BATCH_BYTES // longest), 1)
        batches = [values[at : at + size] for at in range(0, len(values), size)]
        for rehearsal, outcome in (
            (True, "Nothing was stored."),
            (False, "Some values may have been stored; it is safe to push again."),
        ):
            try:
                for batch in batches:
                    _check_summary(*self._post(batch, rehearsal), sent=len(batch))
            except Refusal as refusal:
                reason = refusal.message.replace(self.token, "…")
                raise Refusal(f"{reason} {outcome}") from None

    def _post(self, values: Sequence[DataValue], rehearsal: bool) -> tuple[int, bytes]:
        base = self.url.path.rstrip("/").removesuffix("/api")
        headers = {
            "Authorization": f"ApiToken {self.token}",
            "Content-Type": "application/json",
            "Accept": "application/json",
        }
        query = f"dryRun={str(rehearsal).lower()}"
        url = self.url._replace(path=f"{base}/api/dataValueSets", query=query)
        body = json.dumps({"dataValues": values})
        try:
            answer = fetch(
                url,
                headers,
                body,
                timeout=TIMEOUT_SECONDS,
                read=lambda response: response.read(MAX_ANSWER_BYTES),
                resend_unanswered=False,  # DHIS2 may still be importing the first copy.
            )
        except NoAnswer as error:
            raise Refusal(
                "DHIS2 at {server} did not answer ({failure}). Check CAUSEWAY_DHIS2_URL and the "
                "network.",
                code="dhis2_not_answering",
                server=self.url.netloc,
                failure=error,
            ) from None
        return answer.status, answer.body


def _check_summary(status: int, body: bytes, *, sent: int) -> None:
    if 300 <= status < 400:
        raise Refusal(
            "DHIS2 answered with a redirect, which is never followed. Check the token, and set "
            "CAUSEWAY_DHIS2_URL to the final address.",
            code="dhis2_redirect",
        )
    if status in (401, 403):
        raise Refusal(
            "DHIS2 refused the token ({status}). Check CAUSEWAY_DHIS2_TOKEN.",
            code="dhis2_token_refused",
            status=status,
        )
    try:
        document = json.loads(body)
        # Newer servers wrap the summary in a message.
        summary = document.get("response", document)
        counts = summary["importCount"]
        ignored, stored = int(counts["ignored"]), int(counts["imported"]) + int(counts["updated"])
        conflicts = [
            quoted(f"{each.get('object')}: {each.get('value')}", 200)
            for each in summary.get("conflicts") or []
        ]
    except (ValueError, LookupError, TypeError, AttributeError):
        raise Refusal(
            "DHIS2 answered {status} without an import summary. Check CAUSEWAY_DHIS2_URL.",
            code="dhis2_no_summary",
            status=status,
        ) from None
    if ignored or conflicts or stored != sent or status != 200 or summary.get("status") == "ERROR":
        raise Refusal(
            "DHIS2 accepted {stored} of {sent} values and ignored {ignored} (status {status}). "
            "Conflicts: {conflicts}. Check the mapping's ids, and that the period is open.",
            code="dhis2_values_ignored",
            stored=stored,
            sent=sent,
            ignored=ignored,
            status=status,
            conflicts=listed(conflicts, "; ") or "none named",
        )
