"""A DHIS2 server on this machine, which imports data values as 2.38-2.42 do, or as 2.43 does.

The rules are those of dhis2/dhis2-core: `DefaultDataValueSetService` and
`DataValueSetImportValidator` for the first, `DefaultDataEntryService` and `DataEntryPipeline` for
the second. The wording of its conflicts is our own.
"""

import json
import re
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import parse_qs, urlsplit

HEART, GUT, YEARLY = "deHeart0001", "deGut000001", "dsYearly001"
KEY = ("dataElement", "period", "orgUnit", "categoryOptionCombo")


class StandIn(HTTPServer):
    """`answer` replaces every summary. `faults` are the next statuses; None is no answer."""

    def __init__(self, version):
        super().__init__(("127.0.0.1", 0), Handler)
        self.version, self.may_read = version, True
        self.value_types = {HEART: "INTEGER_ZERO_OR_POSITIVE", GUT: "INTEGER_POSITIVE"}
        self.data_sets = {YEARLY: ("Yearly", {HEART, GUT})}
        self.stored, self.seen, self.answer, self.faults = {}, [], None, []

    def take(self, document, dry_run):
        counts = dict.fromkeys(("imported", "updated", "ignored", "deleted"), 0)
        if self.version == "2.43" and (conflict := self._fault_of_request(document)):
            return {"status": "ERROR", "importCount": counts, "conflicts": [conflict]}
        conflicts = []
        for value in document["dataValues"]:
            key = tuple(map(value.get, KEY))
            if conflict := self._fault_of_value(value):
                conflicts.append(conflict)
                counts["ignored"] += 1
                continue
            if self.version == "2.43":
                counts["updated"] += 1
            elif self.stored.get(key) == value:
                counts["ignored"] += 1
            else:
                counts["updated" if key in self.stored else "imported"] += 1
            if not dry_run:
                self.stored[key] = value
        status = "WARNING" if conflicts else "SUCCESS"
        return {"status": status, "importCount": counts, "conflicts": conflicts}

    def describe(self, uid):
        sets = [
            {"dataSet": {"id": name, "periodType": period}}
            for name, (period, elements) in self.data_sets.items()
            if uid in elements
        ]
        return {"id": uid, "valueType": self.value_types[uid], "dataSetElements": sets}

    def _fault_of_request(self, document):
        elements = {value["dataElement"] for value in document["dataValues"]}
        holding = [name for name, (_, held) in self.data_sets.items() if held & elements]
        if "dataSet" not in document and len(holding) != 1:
            return {"errorCode": "E8002" if holding else "E8003", "value": f"Data sets: {holding}"}
        period, held = self.data_sets[document.get("dataSet") or holding[0]]
        if outside := elements - held:
            return {"errorCode": "E8020", "value": f"Not in the data set: {outside}"}
        if period != "Yearly":
            return {"errorCode": "E8021", "value": f"The data set is {period}"}
        return None

    def _fault_of_value(self, value):
        element, newest = value["dataElement"], self.version == "2.43"
        if element not in self.value_types:
            return {"errorCode": "E7610", "object": element, "value": "No such data element"}
        if self.value_types[element] != "NUMBER" and not re.fullmatch(r"[1-9]\d*", value["value"]):
            return {"errorCode": "E8122" if newest else "E7619", "value": "Not an integer"}
        if len(value.get("comment", "")) > (5000 if newest else 50_000):
            return {"errorCode": "E8125" if newest else "E7620", "value": "Too long a comment"}
        return None


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        url, server = urlsplit(self.path), self.server
        if not server.may_read or not url.path.endswith("/api/dataElements"):
            return self._reply(403, {"status": "ERROR"})
        uids = re.fullmatch(r"id:in:\[(.*)]", parse_qs(url.query)["filter"][0])[1].split(",")
        known = [server.describe(uid) for uid in uids if uid in server.value_types]
        return self._reply(200, {"dataElements": known})

    def do_POST(self):
        server = self.server
        document = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        server.seen.append((self.path, self.headers["Authorization"], document["dataValues"]))
        fault = server.faults.pop(0) if server.faults else 200
        if fault is None:
            return None
        if fault != 200 or server.answer:
            return self._reply(*server.answer or (fault, {}))
        summary = server.take(document, dry_run="dryRun=true" in self.path)
        return self._reply(200 if summary["status"] == "SUCCESS" else 409, {"response": summary})

    def _reply(self, status, body):
        self.send_response(status)
        self.send_header("Location", "/elsewhere")
        self.end_headers()
        self.wfile.write(json.dumps(body).encode())

    def log_message(self, *args):
        pass
