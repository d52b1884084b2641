"""Someone new can guess where a thing lives."""

import ast
import re
import subprocess
import sys

import pytest

from core.old_paths import MOVED
from tests.processes import ROOT

APPS = ("config", "costing", "mortality", "coding", "va_field", "core")
DJANGOS_OWN = {"management", "migrations", "templatetags"}
FOLDERS = [
    path.parent.relative_to(ROOT)
    for app in APPS
    for path in (ROOT / app).rglob("__init__.py")
    if not DJANGOS_OWN & set(path.relative_to(ROOT).parts)
]


def test_each_folder_says_what_it_is_for():
    def purpose(folder):
        source = (ROOT / folder / "__init__.py").read_text(encoding="utf-8")
        return (ast.get_docstring(ast.parse(source)) or "").split("\n\n")[0]

    assert len(FOLDERS) > len(APPS)
    assert not [str(folder) for folder in FOLDERS if not purpose(folder).endswith(".")]


def test_the_architecture_page_names_every_feature_folder_and_no_other():
    page = (ROOT / "docs/architecture.md").read_text(encoding="utf-8")
    named = set(re.findall(r"^\| `(\w+/\w+)/` \|", page, re.M))
    features = {f.as_posix() for f in FOLDERS if len(f.parts) == 2 and f.name != "models"}
    assert named == features


def test_every_template_that_is_named_exists():
    sources = [
        path for app in APPS for path in (ROOT / app).rglob("*") if path.suffix in (".py", ".html")
    ]
    pattern = re.compile(rf"""["']((?:{"|".join(APPS)})[\w/]*)/(\w+\.(?:html|txt))["'#]""")
    named = {found for path in sources for found in pattern.findall(path.read_text("utf-8"))}
    assert len(named) > 100
    assert not [name for name in named if not (ROOT / name[0] / "templates" / name[1]).exists()]


@pytest.mark.process
def test_an_old_path_gives_the_module_that_took_its_place():
    """In a process of its own, where the old path is the first thing that is imported."""
    script = """
from costing.engine.reading import read_study
import importlib, django
from core.old_paths import MOVED
django.setup()
for old, new in MOVED.items():
    module = importlib.import_module(old)
    assert module is importlib.import_module(new) and module.__spec__.name == new, old
print(len(MOVED))
"""
    done = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True)
    assert (done.stderr, done.stdout) == ("", f"{len(MOVED)}\n")
