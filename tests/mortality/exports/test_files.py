import csv
import json
import re
from io import BytesIO
from zipfile import ZipFile

import pytest
from django.core.management import CommandError
from python_calamine import CalamineWorkbook

from core.accounts.tokens import issue_token
from core.tables.workbook_writer import Heading, Worksheet, workbook_bytes
from core.version import VERSION
from mortality.exports.forms import ExportForm
from tests.conftest import ROOT
from tests.factories import make_user

ANACOD = ("--source", "registry", "--country", "Synthetia", "--iso3", "syn")


def test_text_in_a_workbook_stays_text():
    texts = ["=1+1", "{=A1}", "1-4", "007", "https://example.org", "<r>&</r>"]
    data = workbook_bytes([Worksheet("S", [Heading("=x")], [[text] for text in texts])])
    rows = CalamineWorkbook.from_filelike(BytesIO(data)).get_sheet_by_name("S").to_python()
    assert [text.strip() for (text,) in rows] == ["=x", *texts]
    assert not re.search(
        b"<f[ >]|<hyperlink", ZipFile(BytesIO(data)).read("xl/worksheets/sheet1.xml")
    )


def test_the_three_formats_agree_and_the_workbook_gives_its_methods(registry, command, tmp_path):
    for ending in ("csv", "xlsx", "json"):
        command(
            "export", "table", tmp_path / f"t.{ending}", "--source", "registry", "--by", "cause"
        )
    table = json.loads((tmp_path / "t.json").read_text())
    book = CalamineWorkbook.from_path(tmp_path / "t.xlsx")
    rows = book.get_sheet_by_name("Table").to_python()[3:]
    methods = book.get_sheet_by_name("Methods").to_python()
    lines = csv.DictReader((tmp_path / "t.csv").read_text("utf-8-sig").splitlines())

    assert [row["deaths"] for row in table["rows"]] == [2, 11]
    assert [line["deaths"] for line in lines] == ["2", "11"]
    assert rows[1][table["columns"].index("fraction")] == pytest.approx(11 / 13)
    assert ["Software", "Causeway", VERSION] in methods
    assert ["Setting", "source", "registry"] in methods
    sentences = [detail for part, _, detail in methods if part in ("Method", "Note")]
    assert sentences == table["methods"] + table["notes"] != []


def test_anacod_gives_the_person_years_of_part_of_a_year(registry, command, write, tmp_path):
    people = "year,sex,age,population\n2024,male,0-54,732\n2024,male,55+,366"
    command("import_population", write(people), "--source", "registry")
    command(
        "import_surveillance", write("start,end\n2024-01-01,2024-04-09"), "--source", "registry"
    )
    result = command("export", "anacod", tmp_path / "a.csv", *ANACOD)
    men = next(csv.DictReader((tmp_path / "a.csv").read_text().splitlines()))
    # 100 days of 366.
    assert (men["data_type"], float(men["total_num"])) == ("population", pytest.approx(300))
    assert "The population is given as the person-years under surveillance." in result["notes"]


def test_anacod_splits_no_band_and_counts_no_one_twice(registry, command, write, tmp_path):
    people = "year,sex,age,population,area\n" + "".join(
        f"2024,male,{age},{count * times},{area}\n"
        for age, count in (("0-54", 800), ("55-59", 50), ("60+", 100))
        for area, times in (("N", 1), ("S", 2), ("", 3))
    )
    command("import_population", write(people), "--source", "registry")
    result = command("export", "anacod", tmp_path / "a.csv", *ANACOD)
    rows = list(csv.DictReader((tmp_path / "a.csv").read_text().splitlines()))

    columns = ("data_type", "icd_code", "sex_code", "total_num")
    columns += ("age_00", "age_55", "age_60", "age_unknown")
    assert [[row[name] for name in columns] for row in rows] == [
        ["population", "", "1", "2850", "", "150", "300", "2400"],
        ["mortality", "A09", "2", "2", "2", "0", "0", "0"],
        ["mortality", "I219", "1", "11", "0", "7", "3", "1"],
    ]
    assert (rows[0]["country_area"], rows[0]["iso3_code"], len(rows[0])) == ("Synthetia", "SYN", 29)
    notes = " ".join(result["notes"])
    assert "(0-54) are in age_unknown: 2,400." in notes
    assert "missing or incomplete for female 2024" in notes


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("anacod", *ANACOD, "--weighted"), "Leave out weighted"),
        (("anacod", *ANACOD, "--year", "1999"), "No deaths match"),
        (("anacod", "--country", "Synthetia"), "three-letter"),
        (("records", "--source", "registry"), "No individual deaths"),
        (("records", "--level", "3"), "could identify"),
        (("table", "--push"), "Only DHIS2"),
    ],
)
def test_a_refusal_leaves_an_earlier_file_alone(registry, command, write, arguments, message):
    path = write("earlier", "out.csv")
    with pytest.raises(CommandError, match=message):
        command("export", arguments[0], path, *arguments[1:])
    assert path.read_text() == "earlier"


def test_the_manuals_pandas_example(
    live_server, transactional_db, registry, monkeypatch, command, write
):
    command(
        "import_deaths", write("year,sex,age,icd10,deaths\n2024,f,0,A09,4\n"), "--source", "field"
    )
    monkeypatch.setenv("no_proxy", "*")
    monkeypatch.setenv("CAUSEWAY_URL", live_server.url)
    monkeypatch.setenv("CAUSEWAY_TOKEN", issue_token(actor=None, user=make_user("analyst")).secret)
    manual, names = (ROOT / "docs/reference/exports.md").read_text(), {}
    exec(re.search(r"```python\n(.*?)```", manual, re.DOTALL)[1], names)
    rows = names["table"][["sex", "age", "cause", "deaths"]].to_numpy().tolist()
    assert rows == [["female", "0", "A09", 4]]


@pytest.mark.parametrize("designed", [True, False])
def test_the_form_s_ticked_box_weights_a_source_that_can_be(designed, registry, command, write):
    if designed:
        command("import_design", write("area,weight\nN,5\nS,9"), "--source", "registry")
    given = {"source": "registry", "ages": "fit", "causes": "icd10", "format": "csv"}
    form = ExportForm(given | {"weighted": "on"}, kind="table", actor=make_user("analyst"))
    assert form.is_valid()
    assert form.order().settings.weighted == designed
