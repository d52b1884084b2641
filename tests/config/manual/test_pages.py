import re
import subprocess
import sys
import tomllib
from html import unescape
from urllib.parse import urljoin, urlsplit

import pytest

from config.manual import pages
from tests.processes import ROOT


@pytest.fixture
def manual_of(tmp_path, monkeypatch):
    """Serve a manual of the given files in place of the real one."""

    def forget():
        for cached in (pages.files, pages.page, pages.contents):
            cached.cache_clear()

    def serve(files):
        for name, text in ({"docs/README.md": "# Home"} | files).items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(text, encoding="utf-8")
        monkeypatch.setattr(pages, "ROOT", tmp_path)
        forget()

    yield serve
    forget()


def test_signed_out_every_page_is_reached_and_every_link_and_picture_works(client):
    texts, waiting, anchors = {}, {"/manual/"}, set()
    while waiting:
        here = waiting.pop()
        response = client.get(here)
        assert response.status_code == 200, here
        content = response.getvalue()
        texts[here] = "" if response.streaming else content.decode()
        for address in re.findall(r'(?:href|src)="([^"]+)"', texts[here]):
            target = urlsplit(urljoin(here, unescape(address)))
            if target.path.startswith("/manual/") and not target.netloc:
                waiting |= {target.path} - texts.keys()
                anchors.add((target.path, target.fragment))
    assert [(to, at) for to, at in anchors if at and f'id="{at}"' not in texts[to]] == []
    docs = ROOT / "docs"
    names = {path.relative_to(docs).with_suffix("").as_posix() for path in docs.rglob("*.md")}
    assert {pages.url_of(name) for name in names} <= texts.keys()
    assert "/manual/images/review.png" in texts


def test_a_picture_is_shown_and_an_example_is_downloaded(client):
    picture = client.get("/manual/images/review.png")
    assert picture["Content-Type"] == "image/png"
    assert picture.getvalue() == (ROOT / "docs/images/review.png").read_bytes()
    example = client.get("/manual/examples/tutorial/areas.csv")
    assert example["Content-Disposition"] == 'attachment; filename="areas.csv"'
    assert example.getvalue().startswith(b"code,name")


@pytest.mark.parametrize(
    "name", ["nothing", "guides", "../README", "guides/../../README.md", "%2e%2e/secret.csv"]
)
def test_nothing_outside_the_manual_is_served(client, manual_of, name):
    manual_of({"README.md": "# Outside", "secret.csv": "a", "docs/guides/a.md": "# A"})
    assert client.get("/manual/guides/a").status_code == 200
    assert client.get(f"/manual/{name}").status_code == 404


def test_raw_html_and_script_links_stay_text(manual_of):
    manual_of({"docs/a.md": "# A\n\n<script>go()</script>\n\n<b>x</b> [y](javascript:go())"})
    assert set(re.findall(r"<(\w+)", pages.page("a").html)) == {"h1", "p"}


def test_a_block_of_code_is_escaped(manual_of):
    manual_of({"docs/a.md": "```html\n<b>&</b>\n```"})
    assert "<code>&lt;b&gt;&amp;&lt;/b&gt;\n</code>" in pages.page("a").html


def test_an_aligned_column_takes_a_class_since_inline_styles_are_forbidden(manual_of):
    manual_of({"docs/a.md": "| a | b |\n|:-:|--:|\n| x | 1 |"})
    assert '<td>x</td>\n<td class="number">1</td>' in pages.page("a").html


def test_headings_get_the_anchors_that_github_gives(manual_of):
    manual_of({"docs/a.md": "# A\n## 1. Run `cost_study`, twice\n## Notes\n### Notes"})
    anchors = re.findall(r'id="(.+?)"', pages.page("a").html)
    assert anchors == ["a", "1-run-cost_study-twice", "notes", "notes-1"]


@pytest.mark.parametrize(
    ("address", "shown"),
    [
        ("../README.md#top", '<a href="/manual/#top">it</a>'),
        ("#here", '<a href="#here">it</a>'),
        ("https://example.org/a.md", '<a href="https://example.org/a.md">it</a>'),
        ("../../examples/", '<a href="/manual/examples/README">it</a>'),
        ("../../README.md", "it (<code>README.md</code> in Causeway’s source)"),
        ("../../deploy/nginx.conf", "it (<code>deploy/nginx.conf</code> in Causeway’s source)"),
    ],
)
def test_a_link_leads_to_the_served_page_or_says_where_the_file_is(manual_of, address, shown):
    manual_of({"docs/guides/a.md": f"[it]({address})", "examples/README.md": "# Examples"})
    assert pages.page("guides/a").html == f"<p>{shown}</p>\n"


def test_the_contents_follow_the_home_page_and_leave_no_page_out(manual_of):
    guides = {f"docs/guides/{name}.md": f"# {name.upper()}" for name in "abc"}
    manual_of(guides | {"docs/README.md": "# Home\n[c](guides/c.md) [a](guides/a.md)"})
    assert [page.title for page in pages.contents()["guides"]] == ["C", "A", "B"]


def test_the_wheel_and_the_image_carry_what_is_served():
    build = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["hatch"]["build"]
    folder = pages.PACKAGED.relative_to(ROOT).as_posix()
    expected = {source: f"{folder}/{source}" for source in pages.SOURCES}
    assert expected.items() <= build["targets"]["wheel"]["force-include"].items()
    admitted = (ROOT / "deploy/Dockerfile.dockerignore").read_text().splitlines()
    assert {f"!{source}" for source in pages.SOURCES} <= set(admitted)


def test_markdown_is_not_imported_until_a_page_is_read():
    script = "import sys, config.manual.guides; sys.exit('markdown_it' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], cwd=ROOT).returncode == 0
