"""A refusal is a code and parameters, and its wording can be translated whole."""

import ast
import pickle
from collections import defaultdict
from string import Formatter

import pytest

from core.errors import Conflict, Refusal, quoted
from tests.processes import ROOT

# The apps whose pages interviewers and physicians read.
TRANSLATED = ("core", "va_field", "coding")


def test_the_wording_is_made_from_the_parameters():
    refusal = Refusal("Give up to {limit:,} rows.", code="too_many_rows", field="file", limit=2000)
    assert str(refusal) == refusal.message == "Give up to 2,000 rows."
    assert (refusal.code, refusal.params, refusal.field) == (
        "too_many_rows",
        {"limit": 2000},
        "file",
    )


@pytest.mark.parametrize("text", ["{area}", "{0.__class__}", "{", "%s"])
def test_braces_in_a_users_text_stay_text(text):
    assert Refusal("No area {area}.", area=quoted(text)).message == f"No area '{text}'."
    assert Refusal(text).message == text


def test_a_refusal_crosses_processes_whole():
    sent = Conflict("{name} is taken.", code="taken", field="name", name="{x}")
    received = pickle.loads(pickle.dumps(sent))
    assert (type(received), vars(received)) == (Conflict, vars(sent))


@pytest.fixture(scope="module")
def raised():
    """Where each plain refusal is made, its message, and its keyword arguments."""
    return [
        (
            f"{path.relative_to(ROOT)}:{call.lineno}",
            call.args[0],
            {k.arg: k.value for k in call.keywords},
        )
        for app in TRANSLATED
        for path in (ROOT / app).rglob("*.py")
        for call in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(call, ast.Call) and getattr(call.func, "id", "") in ("Refusal", "Conflict")
    ]


def test_every_refusal_has_a_code_and_no_sentence_is_assembled(raised):
    assert len(raised) > 200
    assert not [place for place, _, given in raised if "code" not in given]
    assert not [place for place, text, _ in raised if isinstance(text, ast.JoinedStr | ast.BinOp)]


def test_every_template_gets_its_parameters(raised):
    assert not [
        place
        for place, text, given in raised
        if isinstance(text, ast.Constant)
        and {name for _, name, _, _ in Formatter().parse(text.value) if name}
        - (given.keys() - {"code", "field"})
    ]


def test_a_code_has_one_wording(raised):
    wordings = defaultdict(set)
    for _, text, given in raised:
        if isinstance(text, ast.Constant) and isinstance(given.get("code"), ast.Constant):
            wordings[given["code"].value].add(text.value)
    assert not {code: texts for code, texts in wordings.items() if len(texts) > 1}
