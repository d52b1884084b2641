"""The manual's files, and its Markdown pages as HTML."""

import posixpath
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING
from urllib.parse import unquote, urlsplit

from django.urls import reverse
from django.utils.html import format_html
from django.utils.safestring import SafeString, mark_safe

if TYPE_CHECKING:
    from markdown_it.token import Token

# A wheel carries these beside this module, laid out as they are in a checkout.
PACKAGED = Path(__file__).resolve().parent / "files"
ROOT = PACKAGED if PACKAGED.is_dir() else PACKAGED.parents[2]
SOURCES = ("docs", "examples", "CHANGELOG.md")
SUFFIXES = (".md", ".png", ".csv")
HOME = "README"
OPENING = (HOME, "tutorial")
FOLDERS = ("guides", "reference", "methods", "operations")


@dataclass(frozen=True)
class Heading:
    level: int
    text: str
    anchor: str


@dataclass(frozen=True)
class Page:
    name: str
    html: SafeString
    headings: list[Heading]
    linked: list[str]

    @property
    def title(self) -> str:
        return self.headings[0].text if self.headings else self.name

    @property
    def sections(self) -> list[Heading]:
        return [heading for heading in self.headings if heading.level == 2]

    @property
    def url(self) -> str:
        return url_of(self.name)


@cache
def files() -> dict[str, Path]:
    """Every file that is served, by name. A request picks from these and never builds a path."""
    found = (path for source in SOURCES for path in [ROOT / source, *(ROOT / source).rglob("*")])
    return {
        _name(path.relative_to(ROOT).as_posix()): path
        for path in sorted(found)
        if path.suffix in SUFFIXES and path.is_file()
    }


def url_of(name: str, anchor: str = "") -> str:
    url = reverse("manual:home") if name == HOME else reverse("manual:page", args=[name])
    return f"{url}#{anchor}" if anchor else url


@cache
def page(name: str) -> Page:
    from markdown_it import MarkdownIt

    markdown = MarkdownIt("commonmark", {"html": False}).enable("table")
    path = files()[name]
    tokens = markdown.parse(path.read_text(encoding="utf-8"))
    headings = list(_anchor_headings(tokens))
    _suit_house_style(tokens)
    here = path.relative_to(ROOT).as_posix()
    linked = [name for token in tokens for name in _point_links(token.children or [], here)]
    html = markdown.renderer.render(tokens, markdown.options, {})
    return Page(name, mark_safe(html), headings, linked)


@cache
def contents() -> dict[str, list[Page]]:
    """The pages of each part, in the order of the home page. The first part has no name."""
    parts: dict[str, list[Page]] = {part: [] for part in ("", *FOLDERS, "more")}
    for name in dict.fromkeys([HOME, *page(HOME).linked, *files()]):
        if files()[name].suffix == ".md":
            folder = name.partition("/")[0]
            part = "" if name in OPENING else folder if folder in FOLDERS else "more"
            parts[part].append(page(name))
    return parts


def _name(path: str) -> str:
    return path.removeprefix("docs/").removesuffix(".md")


def _anchor_headings(tokens: list["Token"]) -> Iterator[Heading]:
    """Anchors are made as GitHub makes them, so that one link works in both places."""
    seen: Counter[str] = Counter()
    for index, token in enumerate(tokens):
        if token.type == "heading_open":
            text = "".join(child.content for child in tokens[index + 1].children or [])
            slug = re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-")
            anchor = f"{slug}-{seen[slug]}" if seen[slug] else slug
            seen[slug] += 1
            token.attrSet("id", anchor)
            yield Heading(int(token.tag[1]), text, anchor)


def _suit_house_style(tokens: list["Token"]) -> None:
    for token in tokens:
        if token.type == "table_open":
            _replace(token, '<div class="table" tabindex="0"><table>')
        elif token.type == "table_close":
            _replace(token, "</table></div>")
        elif token.type == "fence":
            # Like a table, it may scroll sideways, so the keyboard must be able to reach it.
            _replace(token, format_html('<pre tabindex="0"><code>{}</code></pre>', token.content))
        # The content security policy forbids the inline style that aligns a column.
        elif token.attrs.pop("style", None) == "text-align:right":
            token.attrSet("class", "number")


def _point_links(tokens: list["Token"], here: str) -> Iterator[str]:
    """Point relative links and pictures at the served manual, and yield the names linked to."""
    for index, token in enumerate(tokens):
        attribute = {"link_open": "href", "image": "src"}.get(token.type)
        if not attribute:
            continue
        address = urlsplit(str(token.attrs[attribute]))
        if address.scheme or address.netloc or not address.path:
            continue
        path = posixpath.normpath(posixpath.join(posixpath.dirname(here), unquote(address.path)))
        if name := _served_as(path):
            token.attrSet(attribute, url_of(name, address.fragment))
            yield name
        elif token.type == "link_open":
            # An installation has no such file, so the reader is told where it is.
            close = next(later for later in tokens[index:] if later.type == "link_close")
            _replace(token, "")
            _replace(close, format_html(" (<code>{}</code> in Causeway’s source)", path))


def _served_as(path: str) -> str | None:
    for candidate in (path, f"{path}/README.md"):
        if files().get(_name(candidate)) == ROOT / candidate:
            return _name(candidate)
    return None


def _replace(token: "Token", html: str) -> None:
    token.type, token.content = "html_inline", html
