"""Local servers that answer as ODK Central and KoboToolbox are documented to."""

import json
import re
from http.server import BaseHTTPRequestHandler, HTTPServer
from threading import Thread
from urllib.parse import parse_qsl, unquote, urlencode, urlsplit

SECRET = "a-secret-for-tests"
JPEG = b"\xff\xd8\xff\xe0\x00\x10JFIF\x00" + bytes(40)
ANSWERS = {
    **{"Id10013": "yes", "Id10019": "male", "Id10021": "1960-01-01"},
    **{"Id10023": "2020-03-01", "Id10012": "2020-05-01", "Id10476": "He coughed."},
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


class Central(StandIn):
    kind, session, clock = "central", 0, 0

    def tick(self):
        self.clock += 1
        return f"2021-01-{self.clock:02}T10:00:00.000Z"

    def add(self, n, **answers):
        self.records[n] = {
            "__id": f"uuid:{n}",
            "__system": {"submissionDate": self.tick(), "updatedAt": None, "reviewState": None},
            "meta": {"instanceID": f"uuid:{n}"},
            "consented": ANSWERS | answers,
        }

    def edit(self, n, **answers):
        self.records[n]["consented"] |= answers
        self.records[n]["__system"] |= {"updatedAt": self.tick(), "reviewState": "edited"}
        self.records[n]["meta"]["instanceID"] = f"uuid:edit-{self.clock}"

    def reject(self, n):
        self.records[n]["__system"] |= {"updatedAt": self.tick(), "reviewState": "rejected"}

    def answer(self, path, query, authorization, sent):
        if path == "/v1/sessions":
            self.session += 1
            right = json.loads(sent)["password"] == SECRET
            return (200, {"token": f"t{self.session}"}) if right else (401, {})
        if authorization != f"Bearer t{self.session}":
            return 401, {}
        if one := re.search(r"Submissions\('uuid:(\d+)'\)", path):
            record = self.records.get(int(one[1]))
            return (200, {"value": [record]}) if record else (404, {})
        if path != "/v1/projects/1/forms/va.svc/Submissions":
            return super().answer(path)
        found = [r for n, r in self.records.items() if n < int(query.get("$skiptoken", 999))][::-1]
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
    kind = "kobo"

    def add(self, n, **answers):
        files = [name for name in answers.values() if name.endswith(".jpg")]
        self.records[n] = {
            "_id": n,
            "_uuid": f"k{n}",
            "_xform_id_string": "va",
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
        if path != "/api/v2/assets/va/data/":
            return super().answer(path)
        ids = json.loads(query["query"])["_id"]
        found = [
            record
            for n, record in sorted(self.records.items())
            if (n > ids["$gt"] if isinstance(ids, dict) else n == ids)
        ]
        page = found[: int(query["limit"])]
        if "fields" in query:
            page = [{key: r[key] for key in json.loads(query["fields"])} for r in page]
        more = f"{self.url}{path}?{urlencode(query | {'start': len(page)})}"
        return 200, {
            "count": len(found),
            "next": more if found[len(page) :] else None,
            "results": page,
        }
