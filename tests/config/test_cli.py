import re

import pytest

from tests.processes import ROOT

pytestmark = pytest.mark.process


@pytest.mark.parametrize(
    ("arguments", "message"),
    [(["import_reports", "absent.csv"], "absent.csv"), (["add_user", "someone"], "--role")],
)
@pytest.mark.usefixtures("migrated")
@pytest.mark.one_database
def test_a_refusal_exits_with_1_and_no_traceback(installation, arguments, message):
    done = installation.attempt(*arguments, "--format", "json")
    assert (done.returncode, done.stdout) == (1, "")
    assert message in done.stderr
    assert "Traceback" not in done.stderr


def test_help_describes_causeways_commands_and_not_djangos(installation):
    done = installation.attempt("--help")
    listed = dict(re.findall(r"^  (\w+) +(.+)", done.stdout, re.M))
    modules = ROOT.glob("*/management/commands/[!_]*.py")
    assert set(listed) == {module.stem for module in modules}
    assert listed["serve"] == "Run the web server and a worker until interrupted"


@pytest.mark.one_database
def test_a_narrow_console_gets_escapes_and_a_csv_file_gets_every_letter(migrated, tmp_path):
    (tmp_path / "deaths.csv").write_text(
        "year,sex,age,icd10,deaths,area\n2020,male,60-64,I21,3,Hà Nội\n", "utf-8"
    )
    installation = migrated
    installation.options["env"]["PYTHONIOENCODING"] = "cp1252"
    installation.options["text"] = False
    installation.run("import_deaths", "deaths.csv", "--source", "s")
    table = ["mortality_table", "--source", "s", "--by", "area", "--format"]
    # Windows-1252 has à, and lacks ộ.
    assert b"H\xe0 N\\u1ed9i" in installation.attempt(*table, "text").stdout
    assert "Hà Nội" in installation.attempt(*table, "csv").stdout.decode("utf-8-sig")
