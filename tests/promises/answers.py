"""Puts questions to whichever release is running. One process asks them all, for speed.

A question is a command line that begins with `causeway`, or a username and a path of the API.
"""

import csv
import hashlib
import io
import json
import os
import shlex
from datetime import UTC, datetime, timedelta
from pathlib import Path
from unittest.mock import patch

from celery import current_app
from django.apps import apps
from django.conf import settings
from django.core.management import CommandError, call_command
from django.core.serializers.json import DjangoJSONEncoder
from django.test import Client

STORED_AT = datetime(2025, 6, 2, 9, tzinfo=UTC)
APPS = ("core", "va_field", "coding", "mortality", "costing")


def clock(tell_time):
    """Exports, uploads and reviews expire, so the fixtures are always opened on their own day."""

    class Clock(datetime):
        @classmethod
        def now(cls, tz=None):
            return tell_time()

    return patch("django.utils.timezone.datetime", Clock)


def main(path):
    """Read the questions in the file at `path`, and write the answers in their place.

    They are about what is `stored`, what queued jobs have `finished`, and `new` work on `files`.
    """
    asked = json.loads(Path(path).read_text())
    os.chdir(Path(path).parent)
    for name, text in asked["files"].items():
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_text(text)
    settings.CELERY_TASK_ALWAYS_EAGER = True
    # First, so that the registry holds only what a worker finds when it starts.
    current_app.loader.import_default_modules()
    given = {"tasks": sorted(current_app.tasks)}
    with clock(lambda: STORED_AT + timedelta(hours=6)):
        given["opening"] = [run(*arguments) for arguments in asked["opening"]]
        given["rows"] = rows()
        given["stored"] = {each: ask(each, asked["tokens"]) for each in asked["stored"]}
        current_app.tasks["core.tasks.sweep_jobs"].apply(throw=True)
        jobs = apps.get_model("core.Job").objects.all()
        given["jobs"] = {str(job.pk): [job.state, job.error] for job in jobs}
        for stage in ("finished", "new"):
            given[stage] = {each: ask(each, asked["tokens"]) for each in asked[stage]}
    Path(path).write_text(json.dumps(given, cls=Encoder))


def run(*arguments):
    output = io.StringIO()
    try:
        call_command(*map(str, arguments), stdout=output, stderr=io.StringIO())
    except CommandError as refusal:
        return {"refused": str(refusal)}
    return json.loads(output.getvalue()) if "json" in arguments else {}


def ask(question, tokens):
    who, *words = shlex.split(question)
    if who == "causeway":
        return run(*words, "--format", "json")
    headers = {"Authorization": f"Bearer {tokens[who]}", "Host": "localhost"}
    response = Client(headers=headers).get(f"/api/v1/{words[0]}")
    content, kind = response.getvalue(), response["Content-Type"]
    if response.status_code != 200:
        return {"refused": f"{response.status_code} {content.decode()}"}
    if "json" in kind:
        return json.loads(content)
    if "csv" in kind:
        lines = csv.DictReader(io.StringIO(content.decode("utf-8-sig")))
        return [{column: _number(cell) for column, cell in line.items()} for line in lines]
    return {"type": kind, "sha256": hashlib.sha256(content).hexdigest()}


def _number(cell):
    try:
        return float(cell)
    except ValueError:
        return cell


def rows():
    return {
        model._meta.label: {
            str(row[model._meta.pk.attname]): row for row in model._base_manager.values()
        }
        for app in APPS
        for model in apps.get_app_config(app).get_models(include_auto_created=True)
    }


class Encoder(DjangoJSONEncoder):
    def default(self, value):
        if isinstance(value, bytes | memoryview):
            return hashlib.sha256(value).hexdigest()
        return super().default(value)
