"""The tutorial's commands, run as they are written, print what it says they do."""

import re
import shlex
import shutil
from io import StringIO

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command
from django.urls import reverse

from core.models import User
from tests.processes import ROOT

TUTORIAL = (ROOT / "docs/tutorial.md").read_text(encoding="utf-8")
BLOCKS = re.findall(r"^```(\w+)\n(.*?)^```", TUTORIAL, re.M | re.S)
PROSE = re.sub(r"^```.*?^```", "", TUTORIAL, flags=re.M | re.S)
NUMBER = re.compile(r"(?<![\w.:-])\d+(?:,\d{3})*(?:\.\d+)?")
# What the prose counts besides results: minutes, Python, a year, an age, the unit of rates.
NOT_RESULTS = {"20", "3.11", "2024", "35", "100,000"}


def lines_of(text):
    return {" ".join(line.split()) for line in text.splitlines()} - {""}


def run(block):
    output = StringIO()
    for program, *arguments in map(shlex.split, block.splitlines()):
        # The test client stands in for the server, and pytest for the installation.
        if program == "causeway" and arguments != ["serve"]:
            call_command(*arguments, stdout=output, stderr=StringIO())
    return output.getvalue()


@pytest.mark.one_database
def test_the_tutorial_leads_to_its_table_and_its_cost(client_of, run_jobs, tmp_path, monkeypatch):
    files = shutil.copytree(ROOT / "examples/tutorial", tmp_path / "examples/tutorial")
    monkeypatch.chdir(tmp_path)
    printed = ""
    for language, block in BLOCKS:
        if language == "sh":
            printed = run(block)
        else:
            assert lines_of(block) <= lines_of(printed), printed
    assert "Synthetic tutorial study" in (tmp_path / "tutorial-report.html").read_text("utf-8")

    learner = client_of(User.objects.get(username="learner"))
    assert "<dd>404</dd>" in learner.get(reverse("mortality:table")).text
    with run_jobs():
        study = [SimpleUploadedFile(f.name, f.read_bytes()) for f in (files / "study").iterdir()]
        started = learner.post(reverse("costing:new_study"), {"study_files": study})
    assert "1,112,528" in learner.get(started.url).text


def test_the_prose_quotes_only_figures_from_the_output():
    shown = NUMBER.findall("".join(block for language, block in BLOCKS if language == "text"))
    values = [float(number.replace(",", "")) for number in shown]
    rounded = {f"{value:,.0f}" for value in values} | {f"{value / 1e6:.1f}" for value in values}
    sentences = re.sub(r"^#.*|^\d\. |step \d|<http.*?>", "", PROSE, flags=re.M)
    quoted = set(NUMBER.findall(sentences)) - NOT_RESULTS
    assert "404" in quoted
    assert quoted <= {*shown, *rounded}
