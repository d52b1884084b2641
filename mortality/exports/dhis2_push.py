"""Sends data values to the one DHIS2 server that the operator has named."""

import json
import os
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from typing import NamedTuple, Self
from urllib.parse import SplitResult, urlencode

from core.errors import Refusal, listed, quoted
from core.remote import NoAnswer, fetch, fits_header, secure_url
from mortality.exports.dhis2 import DataValue, value_set

BATCH, BATCH_BYTES = 5000, 900_000
TIMEOUT_SECONDS = 120
MAX_ANSWER_BYTES = 10_000_000
IDS_PER_QUERY = 200
UNREADABLE = (ValueError, LookupError, TypeError, AttributeError)

# By DHIS2's error codes. Those from E8000 are new in 2.43.
SEVERAL_DATA_SETS = "E8002"
_USUAL_ADVICE = "Check the mapping's ids, and that the period is open."
_ADVICE = {
    **dict.fromkeys(
        ("E8003", "E8020", "E8021"),
        "The data elements must be in a yearly data set. Name it in the mapping, as data_set.",
    ),
    **dict.fromkeys(
        ("E7619", "E8122"),
        "Check the data elements' value types. One of whole numbers refuses decimals.",
    ),
}


class SeveralDataSets(Refusal):
    """DHIS2 cannot tell which data set the values are for."""


class Element(NamedTuple):
    value_type: str
    yearly_sets: list[str]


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

    def push(self, values: Sequence[DataValue], data_set: str = "") -> int:
        """Returns how many of the values DHIS2 says that it held already.

        It rehearses first, since DHIS2 keeps the good part of a set that it partly rejects.
        """
        with self._failing_with("Nothing was stored."):
            sets = {data_set: values}
            try:
                self._send(sets, rehearsal=True)
            except SeveralDataSets:
                # Only now, as naming a data set takes rights that older servers do not ask for.
                sets = self._by_data_set(values)
                self._send(sets, rehearsal=True)
        with self._failing_with("Some values may have been stored; it is safe to push again."):
            return self._send(sets, rehearsal=False)

    def taking_decimals(self, elements: Collection[str]) -> set[str]:
        """Those of the data elements that DHIS2 says are of the type Number."""
        with self._failing_with("Nothing was stored."):
            described = self._describe(elements)
        return {uid for uid, each in described.items() if each.value_type == "NUMBER"}

    @contextmanager
    def _failing_with(self, outcome: str) -> Iterator[None]:
        try:
            yield
        except Refusal as refusal:
            reason = refusal.message.replace(self.token, "…")
            raise Refusal(f"{reason} {outcome}", code=refusal.code) from None

    def _send(self, sets: Mapping[str, Sequence[DataValue]], *, rehearsal: bool) -> int:
        unchanged, query = 0, {"dryRun": str(rehearsal).lower()}
        for data_set, values in sets.items():
            # Comments make values long, and a proxy in front of DHIS2 often takes only a megabyte.
            longest = max((len(json.dumps(value)) for value in values), default=1)
            size = max(min(BATCH, BATCH_BYTES // longest), 1)
            for at in range(0, len(values), size):
                batch = values[at : at + size]
                answer = self._ask("dataValueSets", query, json.dumps(value_set(batch, data_set)))
                unchanged += _check_summary(*answer, sent=len(batch))
        return unchanged

    def _by_data_set(self, values: Sequence[DataValue]) -> dict[str, Sequence[DataValue]]:
        """From 2.43 a request is for one data set, and a year's value needs a yearly one."""
        elements = sorted({value["dataElement"] for value in values})
        described = self._describe(elements)
        yearly = {uid: described[uid].yearly_sets if uid in described else [] for uid in elements}
        if unclear := [uid for uid, sets in yearly.items() if len(sets) != 1]:
            raise Refusal(
                "DHIS2 needs the data set, and shows no single yearly one for {elements}. Add a "
                "row to the mapping with the kind data_set, the value all, and the id of a yearly "
                "data set that holds every data element.",
                code="dhis2_data_set_needed",
                elements=listed(unclear),
            )
        return {
            data_set: [value for value in values if yearly[value["dataElement"]] == [data_set]]
            for data_set in sorted({sets[0] for sets in yearly.values()})
        }

    def _describe(self, elements: Collection[str]) -> dict[str, Element]:
        """What the token may read of them, which may be nothing."""
        uids, described = sorted(elements), {}
        for at in range(0, len(uids), IDS_PER_QUERY):
            query = {
                "filter": f"id:in:[{','.join(uids[at : at + IDS_PER_QUERY])}]",
                "fields": "id,valueType,dataSetElements[dataSet[id,periodType]]",
                "paging": "false",
            }
            _, body = self._ask("dataElements", query)
            with suppress(*UNREADABLE):
                for each in json.loads(body)["dataElements"]:
                    sets = [link["dataSet"] for link in each.get("dataSetElements", [])]
                    yearly = [one["id"] for one in sets if one.get("periodType") == "Yearly"]
                    described[each["id"]] = Element(each["valueType"], yearly)
        return described

    def _ask(
        self, resource: str, query: Mapping[str, str], body: str | None = None
    ) -> tuple[int, bytes]:
        base = self.url.path.rstrip("/").removesuffix("/api")
        headers = {
            "Authorization": f"ApiToken {self.token}",
            "Content-Type": "application/json",
            "Accept": "application/json",
        }
        url = self.url._replace(path=f"{base}/api/{resource}", query=urlencode(query))
        try:
            answer = fetch(
                url,
                headers,
                body,
                timeout=TIMEOUT_SECONDS,
                read=lambda response: response.read(MAX_ANSWER_BYTES),
                resend_unanswered=body is None,  # DHIS2 may still be importing the first copy.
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


def _check_summary(status: int, body: bytes, *, sent: int) -> int:
    """Returns how many values were unchanged."""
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
        conflicts = summary.get("conflicts") or []
        codes = {each.get("errorCode") for each in conflicts}
        named = [quoted(_conflict_text(each), 200) for each in conflicts]
    except UNREADABLE:
        raise Refusal(
            "DHIS2 answered {status} without an import summary. Check CAUSEWAY_DHIS2_URL.",
            code="dhis2_no_summary",
            status=status,
        ) from None
    failed = conflicts or summary.get("rejectedIndexes") or summary.get("status") == "ERROR"
    # From 2.38 to 2.42, a value that is ignored without a conflict was there already.
    if failed or status != 200 or stored + ignored != sent:
        raise (SeveralDataSets if SEVERAL_DATA_SETS in codes else Refusal)(
            "DHIS2 accepted {stored} of {sent} values and ignored {ignored} (status {status}). "
            "Conflicts: {conflicts}. {advice}",
            code="dhis2_values_ignored",
            stored=stored,
            sent=sent,
            ignored=ignored,
            status=status,
            conflicts=listed(named, "; ") or "none named",
            advice=next((_ADVICE[code] for code in _ADVICE if code in codes), _USUAL_ADVICE),
        )
    return ignored


def _conflict_text(conflict: Mapping[str, object]) -> str:
    return ": ".join(str(conflict[part]) for part in ("object", "value") if conflict.get(part))
