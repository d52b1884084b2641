"""Local servers that answer as ODK Central and KoboToolbox do, by their documents and source."""

import json
import re
from copy import deepcopy
from http.server import BaseHTTPRequestHandler, HTTPServer
from threading import Thread
from urllib.parse import parse_qsl, unquote, urlencode, urlsplit
from xml.sax.saxutils import escape

SECRET = "a-secret-for-tests"
JPEG = b"\xff\xd8\xff\xe0\x00\x10JFIF\x00" + bytes(40)
ANSWERS = {
    **{"Id10013": "yes", "Id10019": "male", "Id10021": "1960-01-01"},
    **{"Id10023": "2020-03-01", "Id10012": "2020-05-01", "Id10476": "He coughed."},
    "Id10432": "yes",
}


class StandIn:
    """A file store. `faults` maps part of an address to the answers that it gives first."""

    def __init__(self):
        self.records, self.files, self.faults, self.requests = {}, {}, {}, []
        outer = self

        class Handler(BaseHTTPRequestHandler):
            def do_GET(self):
                sent = self.rfile.read(int(self.headers.get("Content-Length", 0)))
                status, body, headers = outer.handle(self.path, self.headers["Authorization"], sent)
                body = body if isinstance(body, bytes) else json.dumps(body).encode()
                self.send_response(status)
                for header in {"Content-Length": len(body), **headers}.items():
                    self.send_header(*header)
                self.end_headers()
                self.wfile.write(body)

            do_POST = do_GET

            def log_message(self, *args):
                pass

        self.http = HTTPServer(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self.http.server_port}"
        Thread(target=self.http.serve_forever, args=(0.01,), daemon=True).start()

    def handle(self, target, authorization, sent):
        self.requests.append((unquote(target), authorization))
        for part, answers in self.faults.items():
            if part in unquote(target) and answers:
                return answers.pop(0)
        url = urlsplit(target)
        return (
            *self.answer(unquote(url.path), dict(parse_qsl(url.query)), authorization, sent),
            {},
        )

    def answer(self, path, *_):
        file = self.files.get(path.split("/")[-1])
        return (200, file) if file else (404, {})


def as_xml(fields):
    def element(name, value):
        inner = (
            as_xml(value)
            if isinstance(value, dict)
            else escape("" if value is None else str(value))
        )
        return f"<{name}>{inner}</{name}>"

    return "".join(
        element(name, each)
        for name, value in fields.items()
        for each in (value if isinstance(value, list) else [value])
    )


class Central(StandIn):
    """`records` are as they were sent. OData shows them through the form's current version.

    The narrative has a group of its own. `types` has those fields that are not text, and `forms`
    the XForm of each version.
    """

    kind, session, clock = "central", 0, 0
    single_sign_on, version, narrative_group = False, "1", "narrat"

    def __init__(self):
        super().__init__()
        self.types, self.forms, self.versions = {}, {}, {}

    def tick(self):
        self.clock += 1
        return f"2021-01-{self.clock:02}T10:00:00.000Z"

    def add(self, n, **answers):
        self.records[n] = {
            "__id": f"uuid:{n}",
            "__system": {"submissionDate": self.tick(), "updatedAt": None, "reviewState": None},
            "meta": {"instanceID": f"uuid:{n}"},
            "consented": {},
        }
        self.versions[n] = self.version, self.narrative_group
        self._answer(n, ANSWERS | answers)

    def _answer(self, n, answers):
        for name, value in answers.items():
            group = self.versions[n][1] if name.startswith("Id10476") else "consented"
            self.records[n].setdefault(group, {})[name] = value

    def edit(self, n, **answers):
        self._answer(n, answers)
        self.review(n, "edited")
        was = self.records[n]["meta"]["instanceID"]
        self.records[n]["meta"] = {"instanceID": f"uuid:edit-{self.clock}", "deprecatedID": was}

    def review(self, n, state):
        self.records[n]["__system"] |= {"updatedAt": self.tick(), "reviewState": state}

    def reject(self, n):
        self.review(n, "rejected")

    def rename_narrative_group(self):
        self.version, self.narrative_group = "2", "story"

    def odata(self, n):
        record = self.records[n]
        narrative = {"Id10476": None} | record.get(self.narrative_group, {})
        return {
            "__id": record["__id"],
            "__system": record["__system"] | {"formVersion": self.versions[n][0]},
            "meta": {"instanceID": record["meta"]["instanceID"]},
            "consented": self._typed(record["consented"]),
            self.narrative_group: narrative,
        }

    def _typed(self, group):
        return {re.sub(r"\W", "_", name): self._value(name, text) for name, text in group.items()}

    def _value(self, name, sent):
        if isinstance(sent, list):
            return [self._typed(each) | {"__id": f"r{at}"} for at, each in enumerate(sent)]
        kind = self.types.get(name)
        if kind == "geopoint":
            latitude, longitude, altitude, accuracy = map(float, sent.split())
            point = {"type": "Point", "coordinates": [longitude, latitude, altitude]}
            return point | {"properties": {"accuracy": accuracy}}
        if kind == "geotrace":
            points = [list(map(float, point.split()[1::-1])) for point in sent.split(";")]
            return {"type": "LineString", "coordinates": points}
        return {"int": lambda text: int(float(text)), "decimal": float}.get(kind, str)(sent)

    def xml(self, n):
        fields = {key: value for key, value in self.records[n].items() if key[0] != "_"}
        return f'<data id="va" version="{self.versions[n][0]}">{as_xml(fields)}</data>'.encode()

    def answer(self, path, query, authorization, sent):
        if path == "/v1/sessions":
            if self.single_sign_on:
                return 404, {"code": 404.1}
            self.session += 1
            right = json.loads(sent)["password"] == SECRET
            return (200, {"token": f"t{self.session}"}) if right else (401, {})
        if authorization != f"Bearer t{self.session}":
            return 401, {}
        if one := re.search(r"Submissions\('uuid:(\d+)'\)|/submissions/uuid:(\d+)\.xml", path):
            n = int(one[1] or one[2])
            if n not in self.records:
                return 404, {}
            return 200, {"value": [self.odata(n)]} if one[1] else self.xml(n)
        if form := re.fullmatch(r"/v1/projects/1/forms/va/versions/(.+)\.xml", path):
            return (200, self.forms[form[1]]) if form[1] in self.forms else (404, {})
        if path != "/v1/projects/1/forms/va.svc/Submissions":
            return super().answer(path)
        return self._page(path, query)

    def _page(self, path, query):
        found = [self.odata(n) for n in self.records if n < int(query.get("$skiptoken", 999))][::-1]
        if tests := re.findall(r"__system/(\w+) ge (\S+)", query.get("$filter", "")):
            found = [r for r in found if any((r["__system"][k] or "") >= at for k, at in tests)]
        page = found[: int(query["$top"])]
        if "$select" in query:
            page = [{key: r[key] for key in query["$select"].split(",")} for r in page]
        document = {"value": page}
        if len(found) > len(page):
            after = urlencode(query | {"$skiptoken": page[-1]["__id"][5:]})
            document["@odata.nextLink"] = f"{self.url}{path}?{after}"
        return 200, document


class Kobo(StandIn):
    """`before_october_2025`, it copies a request's `format` into the links of attachments.

    `forms` has the content of each version.
    """

    kind, before_october_2025 = "kobo", False

    def __init__(self):
        super().__init__()
        self.forms = {}

    def add(self, n, **answers):
        files = [name for name in answers.values() if name.endswith(".jpg")]
        self.records[n] = {
            "_id": n,
            "_uuid": f"k{n}",
            "_xform_id_string": "va",
            **({"__version__": max(self.forms)} if self.forms else {}),
            "meta/instanceID": f"uuid:k{n}",
            "_validation_status": {},
            "_attachments": [
                {"filename": f"me/attachments/{name}", "download_url": f"{self.url}/media/{name}"}
                for name in files
            ],
            **{f"consented/{key}": value for key, value in (ANSWERS | answers).items()},
        }

    def edit(self, n, **answers):
        record = self.records[n]
        record["meta/deprecatedID"] = record["meta/instanceID"]
        record["_uuid"] += "e"
        record["meta/instanceID"] += "e"
        record |= {f"consented/{key}": value for key, value in answers.items()}

    def reject(self, n):
        self.records[n]["_validation_status"] = {"uid": "validation_status_not_approved"}

    def answer(self, path, query, authorization, sent):
        if authorization != f"Token {SECRET}":
            return 401, {}
        if form := re.fullmatch(r"/api/v2/assets/va/versions/(.+)/", path):
            return (200, {"content": self.forms[form[1]]}) if form[1] in self.forms else (404, {})
        if path != "/api/v2/assets/va/data/":
            # An attachment can be had as it is, or as MP3.
            return super().answer(path) if query.get("format") in (None, "mp3") else (404, {})
        ids = json.loads(query["query"])["_id"]
        found = [
            record
            for n, record in sorted(self.records.items())
            if (n > ids["$gt"] if isinstance(ids, dict) else n == ids)
        ]
        page = found[: int(query["limit"])]
        if self.before_october_2025 and "format" in query:
            page = deepcopy(page)
            for file in (file for record in page for file in record["_attachments"]):
                file["download_url"] += f"?format={query['format']}"
        if "fields" in query:
            page = [{key: r[key] for key in json.loads(query["fields"])} for r in page]
        more = f"{self.url}{path}?{urlencode(query | {'start': len(page)})}"
        return 200, {
            "count": len(found),
            "next": more if found[len(page) :] else None,
            "results": page,
        }
