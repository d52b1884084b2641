"""Every command, route, API field, task, model and Python name of release 0.1.0 is still there."""

import json
from pathlib import Path

import pytest

from tests.promises import interface

PROMISED = json.loads((Path(__file__).parent / "0.1.0" / "interface.json").read_text())


@pytest.mark.parametrize("kind", ["commands", "routes", "api", "tasks", "models"])
def test_the_interface_is_kept(kind):
    breaches = interface.breaches(PROMISED[kind], getattr(interface, kind)())
    assert not breaches, "\n".join(breaches)


def test_python_names_are_kept_with_their_arguments():
    breaches = interface.breaches(PROMISED["python"], interface.python_names(PROMISED["python"]))
    assert not breaches, "\n".join(breaches)
