"""What release 0.1.0 stored opens whole, gives the same answers, and finishes its queued jobs.

With DATABASE_URL set, the tests run on PostgreSQL. Each asks everything in one process, for speed.
"""

import json
import lzma
import math
import re
import tarfile
from pathlib import Path

import psycopg
import pytest

from tests.promises import answers

pytestmark = pytest.mark.process

FIXTURES = Path(__file__).parent / "0.1.0"
THEN = json.loads(lzma.decompress((FIXTURES / "answers.json.xz").read_bytes()))
# A backup cannot hold the record of its own making.
THEN["rows"]["core.AuditEvent"] = {
    pk: row
    for pk, row in THEN["rows"]["core.AuditEvent"].items()
    if row["action"] != "backup.created"
}

# Where an answer may differ, as a regular expression, and the words of CHANGELOG.md that say why.
MAY_DIFFER = {
    # What is worked out afresh names the release that did it. What was stored does not change.
    r"(stored\.causeway mortality_table|finished\.|new\.).*\.version": "## 0.2.0",
    r"stored\.causeway mortality_table --by sex,cause .*\.notes has more": (
        "Notes on missing months, silent clusters, refused interviews and unweighted samples."
    ),
    r"stored\.causeway mortality_table .* --public\.(notes\.0|methods\.4)": (
        "Public tables keep their notes, without the figures in them."
    ),
    r"(rows\.costing\.Study\.4|finished\.analyst study-runs/4/)\..*\.mortality_release": (
        "holds the release by id."
    ),
    r"finished\.analyst study-runs/2/\.result\.(accounts\.mortality\.left_out|warnings).*": (
        "Ill-defined deaths are counted as `ill_defined`, not as `outside_causes`, and raise a"
    ),
    r"finished\.analyst study-runs/3/\.(inputs\.notes|result\.assumptions) has more": (
        "A study on a source prorates deaths of unknown age, sex or cause"
    ),
    r"finished\.analyst study-runs/[34]/\.result\.(uncertainty\..*|sensitivity\..*\.(low|high))": (
        "A study's intervals allow for the sample design and for shared-out deaths."
    ),
    r"rows\.va_field\.Death\.\d+\.scanned": "Every stored death is compared with the others again",
    r"stored\.causeway agreement_report\.stranded(_total| has more)": (
        "A physician who cannot sign in"
    ),
    r"new\.causeway export .*\.bytes": "A last column, `notes`, in CSV downloads that have any.",
    r"new\.causeway cost_study study\.assumptions\.0": "`count_refused` and `completeness`",
}


def differences(was, now, path):
    """Yield each path at which `now` has lost or changed something. It may have more keys."""
    if isinstance(was, dict) and isinstance(now, dict):
        for key, value in was.items():
            if key in now:
                yield from differences(value, now[key], f"{path}.{key}")
            else:
                yield f"{path}.{key} is gone", now.get("refused", "")
    elif isinstance(was, list) and isinstance(now, list):
        if len(was) == len(now):
            for n, pair in enumerate(zip(was, now, strict=True)):
                yield from differences(*pair, f"{path}.{n}")
        else:
            more = [each for each in now if each not in was]
            grew = all(each in now for each in was)
            yield f"{path} {'has more' if grew else 'has others'}", f"{len(was)} then; now {more}"
    elif not same(was, now):
        yield path, f"{was!r} then; now {now!r}"


def same(was, now):
    if isinstance(was, float) and isinstance(now, float | int):
        return math.isclose(was, now, rel_tol=1e-6, abs_tol=1e-9)
    return was == now


def answers_after(installation, folder, *opening):
    asked = {key: list(THEN[key]) for key in ("stored", "finished", "new")}
    asked |= {"opening": opening, "tokens": THEN["tokens"], "files": THEN["files"]}
    exchange = folder / "answers.json"
    exchange.write_text(json.dumps(asked))
    script = f"import runpy; runpy.run_path({answers.__file__!r})['main']({str(exchange)!r})"
    done = installation.attempt("shell", "-v0", "-c", script)
    assert done.returncode == 0, done.stderr
    return json.loads(exchange.read_text()), done.stderr


def assert_nothing_is_lost(now, log):
    promised = json.loads((FIXTURES / "interface.json").read_text())["tasks"]
    assert set(promised) - set(now["tasks"]) == set(), "A worker would not find these tasks."
    assert now["jobs"] == THEN["jobs"], log

    found = [
        each
        for key in ("rows", "stored", "finished", "new")
        for each in differences(THEN[key], now[key], key)
    ]
    unexplained = [
        f"{path}: {change:.300}"
        for path, change in found
        if path.endswith(" is gone") or not any(re.fullmatch(each, path) for each in MAY_DIFFER)
    ]
    assert not unexplained, "\n".join(unexplained)
    unused = [each for each in MAY_DIFFER if not any(re.fullmatch(each, path) for path, _ in found)]
    assert not unused

    # Only a data migration that ran after the rows were loaded can have made this.
    [refusal] = now["rows"]["va_field.RefusedInterview"].values()
    assert (refusal["external_id"], refusal["area_id"]) == ("refused", 2)


def test_its_database_is_upgraded_in_place(installation, tmp_path):
    url = installation.options["env"].get("DATABASE_URL")
    with tarfile.open(FIXTURES / "home.tar.xz") as tar:
        wanted = [each for each in tar if not (url and each.name == "causeway.sqlite3")]
        tar.extractall(tmp_path / "home", wanted, filter="data")
    if url:
        with psycopg.connect(url) as database:
            database.execute(lzma.decompress((FIXTURES / "postgresql.sql.xz").read_bytes()))

    # SQLite is migrated by any command. A server's database waits to be told.
    now, log = answers_after(installation, tmp_path, ["programme"], *[["migrate"]] * bool(url))

    assert ("causeway migrate" in now["opening"][0].get("refused", "")) == bool(url)
    assert_nothing_is_lost(now, log)


@pytest.mark.usefixtures("migrated")
def test_its_backup_is_restored(installation, tmp_path):
    # A home that has been opened once has the newest tables, which must make way.
    restore = ["restore", str(FIXTURES / "backup")]
    now, log = answers_after(installation, tmp_path, ["programme"], restore)

    assert now["opening"] == [{}, {}]
    assert_nothing_is_lost(now, log)


def test_the_changelog_tells_of_every_difference():
    changelog = " ".join((Path(__file__).parents[2] / "CHANGELOG.md").read_text().split())
    assert [words for words in MAY_DIFFER.values() if words not in changelog] == []
