"""How to call each route. A new route needs a line here only if it has a new path parameter,
is public, or checks its body before it looks for its record."""

import re
from dataclasses import dataclass

from django.urls import get_resolver

from tests.config.test_routes import routes

PUBLIC = {
    "sign-in/",
    "sign-in/code/",
    "sign-in/forgotten/",
    "sign-in/password/",
    "sign-in/session/",
    "sign-out/",
    "administration/first-run/",
    "healthz",
    "healthz/detail",
    "api/docs/",
    "api/v1/schema/",
    "api/v1/field/devices/",
    "field/",
    "field/manifest.json",
    "field/worker.js",
    "manual/",
    "manual/{name}",
    "mortality/public/{release_id}/",
    "mortality/public/{release_id}/table.{kind}",
}
# A role that is limited to an area is refused these.
WHOLE_PROGRAMME = re.compile(
    r"(fieldwork|api/v1)/(connections|pull-problems|forms|form-fields)/"
    r"|administration/(languages|settings)/"
)

# A parameter takes the value of the longest key with which the path up to it ends. A value is
# a name in `World.ids`, or else stands for itself.
IN_AREA = {
    "account/tokens/{token_id}": "own_token",
    "people/{user_id}": "interviewer",
    "people/{user_id}/tokens/{token_id}": "own_token:interviewer",
    "people/{pk}": "interviewer",
    "roles/{grant_id}": "grant",
    "areas/{pk}": "area",
    "withdrawals/{uuid}": "interview",
    "reports/{uuid}": "report",
    "versions/{version}": "1",
    "reports/{submission}": "submission",
    "worklist/{uuid}": "report",
    "media/{sha256}": "photo",
    "tablets/{pk}": "tablet",
    "collect/{pk}": "interviewer",
    "collect/problems/{pk}": "instance",
    "deaths/{uuid}": "interview",
    "refusals/{pk}": "who_refusal",
    "duplicates/{pk}": "duplicate",
    "import/files/{pk}": "report_upload",
    "report-uploads/{pk}": "report_upload",
    "unmatched/{pk}": "unmatched",
    "matches/{pk}": "match",
    "reinterviews/{uuid}": "reinterview",
    "{review_id}": "review",
    "coordination/cases/{case_id}": "case",
    "changes/{case_id}": "changed_case",
    "changed-cases/{case_id}": "changed_case",
    "{physician_id}": "physician",
    "{interviewer_id}": "interviewer",
    "pairs/{death_id}": "repeated_death",
    "releases/{release_id}": "release",
    "comparison/{other_id}": "published_release",
    "exports/{pk}": "export",
    "exports/{id}": "export",
    "mortality/uploads/{pk}": "upload",
    "surveillance/{pk}": "period",
    "studies/{pk}": "study",
    "runs/{pk}": "run",
    "analyses/{pk}": "analysis",
    "compare/{other}": "run",
}
IN_NO_AREA = {
    "openrosa/{token}": "openrosa_token",
    "openrosa/{token}/{rest}": "elsewhere",
    "openrosa/{token}/media/{pk}": "form_media",
    "connections/{name}": "connection",
    "pull-problems/{pk}": "pull_problem",
    "forms/{pk}": "form",
    "{questionnaire}": "questionnaire",
    "methods/{method}": "risks",
    "tables/{output}": "analysis_table",
    "practice/{case_id}": "practice_case",
    "practice/cases/{case_id}": "practice_case",
    "training/{case_id}": "practice_case",
    "training/cases/{case_id}": "practice_case",
    "public/{release_id}": "published_release",
    "charts/{topic}": "causes",
    "{topic}.{extension}": "svg",
    "table.{kind}": "csv",
    "exports/new/{kind}": "table",
    "manual/{name}": "guides/analysts",
    "cause-lists/{name}": "who-va-2022",
}

# Sent with every write, so that it gets past validation to the check of its record.
BODY = {"code": "C34", "keywords": ["cough"], "reason": "Why?", "text": "Why?", "comment": "Why?"}
# Sent in its place to the paths that end so.
_DEATH = {"id": "new", "name": "New", "sex": "male", "age": "58", "area": "IN"}
_REPORT = _DEATH | {"narrative": "Ill."}
_PRACTICE = _REPORT | {"reference_code": "C34", "explanation": "Because."}
BODIES = {
    "api/v1/reports/": _REPORT,
    "api/v1/fieldwork/deaths/": _DEATH,
    "assignments/": lambda ids: {"interviews": [str(ids["interview"])], "interviewer": "other"},
    "assign/": {"interviewer": "other"},
    "agreed/": lambda ids: {"interview": str(ids["report"])},
    "directions/": {"directions": "By the well"},
    "api/v1/fieldwork/deaths/{uuid}/": {"age": "60"},
    "deaths/{uuid}/reopen/": {"address": "By the well"},
    "decision/": {"decision": "different"},
    "match/": lambda ids: {"area": ids.get("own_area", "IN")},
    "matches/{pk}/": lambda ids: {"area": ids.get("own_area", "IN")},
    "cannot-code/": {"route": "field", "reason": "Why?"},
    "erase/": {"confirm": True},
    "language/": {"language": "en"},
    "changed-cases/{case_id}/": {"version": 2, "recode": True},
    "training/cases/": _PRACTICE,
    "training/cases/{case_id}/": _PRACTICE,
    "api/v1/mortality/exports/": {"kind": "table", "settings": {"area": "IN"}},
    "api/v1/mortality/releases/": {"name": "New"},
    "api/v1/connections/": {
        "name": "new",
        "kind": "kobo",
        "url": "https://kobo.invalid",
        "form": "a",
        "secret": "key",
    },
    "form-fields/{questionnaire}/": {"name": "Id10147", "safe": True},
    "credentials/": {"secret": "key"},
}
# Writes that name the area, or a record in it, in their body and not in their path.
AREA_IN_BODY = {
    "api/v1/reports/": "interviewer",
    "api/v1/fieldwork/deaths/": "supervisor",
    "api/v1/fieldwork/assignments/": "supervisor",
    "api/v1/mortality/exports/": "analyst",
}
# Calls that are rightly refused to someone in the area whom the route's rule admits.
KEPT_OUT = {
    ("get", "api/v1/field/worklist/{uuid}/media/{sha256}/", "interviewer"),  # It is not returned.
    ("get", "openrosa/{token}/{rest}", "interviewer"),
    ("post", "openrosa/{token}/{rest}", "interviewer"),
    ("post", "api/v1/reports/", "supervisor"),
    ("post", "mortality/releases/{release_id}/", "researcher"),
}

PARAMETER = re.compile(r"\{(\w+)\}")


@dataclass(frozen=True)
class Route:
    path: str
    view: object

    @property
    def rule(self):
        """None if public; otherwise the permissions of which one is needed, if any."""
        guards = [self.view, *getattr(self._class, "permission_classes", [])]
        rules = [guard.access_rule for guard in guards if hasattr(guard, "access_rule")]
        assert rules, f"{self.path} declares no rule. Use requires, can or public."
        return rules[0]

    @property
    def methods(self):
        if not self._class:
            return ["get", "post"]
        handled = getattr(self.view, "actions", None) or dir(self._class)
        return [name for name in ("get", "post", "put", "patch", "delete") if name in handled]

    @property
    def token_scope(self):
        """None for a route that takes no bearer token."""
        kinds = getattr(self._class, "authentication_classes", [])
        return next((kind.scope for kind in kinds if hasattr(kind, "scope")), None)

    @property
    def has_sample(self):
        return None not in self._keys().values()

    @property
    def names_a_record(self):
        return any(key in IN_AREA for key in self._keys().values())

    def parameters(self, ids):
        names = {name: (IN_AREA | IN_NO_AREA)[key] for name, key in self._keys().items()}
        return {name: ids.get(value, value) for name, value in names.items()}

    def body(self, ids):
        body = next((body for end, body in BODIES.items() if self.path.endswith(end)), BODY)
        return body(ids) if callable(body) else body

    @property
    def _class(self):
        return getattr(self.view, "cls", None)

    def _keys(self):
        keys = {}
        for found in PARAMETER.finditer(self.path):
            fitting = [k for k in IN_AREA | IN_NO_AREA if self.path[: found.end()].endswith(k)]
            keys[found[1]] = max(fitting, key=len, default=None)
        return keys


def all_routes():
    def template(pattern):
        pattern = re.sub(r"\(\?P<(\w+)>[^)]*\)", r"{\1}", pattern)
        return re.sub(r"[$^]", "", re.sub(r"<(?:\w+:)?(\w+)>", r"{\1}", pattern))

    return [Route(template(path), view) for path, view in routes(get_resolver().url_patterns)]
