"""The manual's links lead somewhere, its pages can be found, and its commands exist."""

import pkgutil
import re
from urllib.parse import urlsplit

from django.apps import apps
from django.core.management import get_commands

from tests.processes import ROOT

README = ROOT / "README.md"
CONTENTS = ROOT / "docs/README.md"
MANUAL = sorted(ROOT.glob("docs/**/*.md"))
PAGES = [README, ROOT / "CHANGELOG.md", *MANUAL, *sorted(ROOT.glob("examples/**/*.md"))]
FENCED = re.compile(r"^ *```.*?^ *```", re.M | re.S)


def prose(page):
    return FENCED.sub("", page.read_text(encoding="utf-8"))


def links(page):
    """The file and the anchor of each relative link."""
    for address in map(urlsplit, re.findall(r"\]\(([^)\s]+)\)", prose(page))):
        if not address.scheme:
            yield (page.parent / (address.path or page.name)).resolve(), address.fragment


def anchors(page):
    headings = re.findall(r"^#+ (.+)", prose(page), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def commands(page):
    code = FENCED.findall(page.read_text(encoding="utf-8")) + re.findall("`([^`]+)`", prose(page))
    return re.findall(r"(?<![\w/.=-])causeway (?:--demo )?([a-z_]+)\b", "\n".join(code))


def test_every_link_leads_to_a_file_and_heading():
    broken = [
        f"{page.name}: {target.name}#{anchor}"
        for page in PAGES
        for target, anchor in links(page)
        if not target.exists() or (anchor and anchor not in anchors(target))
    ]
    assert not broken


def test_the_readme_leads_to_contents_that_list_every_page():
    assert CONTENTS in {target for target, _ in links(README)}
    assert not set(MANUAL) - {CONTENTS, *(target for target, _ in links(CONTENTS))}


def test_every_command_that_is_named_exists():
    named = {name for page in PAGES for name in commands(page)}
    assert "serve" in named
    assert not named - {*get_commands(), "help"}


def test_the_list_of_commands_has_each_of_ours_once():
    listed = re.findall(r"^\| \[`(\w+)`\]\(", prose(ROOT / "docs/reference/commands.md"), re.M)
    ours = [name for name, app in get_commands().items() if (ROOT / app).is_dir()]
    assert "serve" in ours
    assert sorted(listed) == sorted(ours)


def mentions(pattern):
    """What the pages set in code type, where it begins with one of the source's folders."""
    folders = "config|costing|mortality|coding|va_field|core|tests|benchmarks"
    for page in PAGES:
        code = "\n".join(re.findall("`([^`]+)`", prose(page)))
        for found in re.findall(rf"(?<![\w/.:=-])((?:{folders}){pattern})", code):
            yield page.name, found


def test_every_source_file_that_is_named_exists():
    named = set(mentions(r"/[\w/]*\w\.\w+"))
    assert len(named) > 10
    assert not [(page, path) for page, path in named if not (ROOT / path).exists()]


def test_every_python_name_that_is_given_exists():
    def exists(name):
        try:
            pkgutil.resolve_name(name)
        except (ImportError, AttributeError):
            return False
        return True

    named = set(mentions(r"(?:\.\w+)+"))
    assert len(named) > 10
    # The audit trail names a record by its model's label.
    labels = {model._meta.label_lower for model in apps.get_models()}
    assert not [(page, name) for page, name in named if name not in labels and not exists(name)]
