"""A sample design, from its file to a table; and the inputs that tables are made from."""

import json
import random

import pytest
from django.core.exceptions import PermissionDenied
from django.core.management import CommandError

from core.sources import find_source
from mortality.imports.design import import_design
from mortality.tables.inputs import gather, mortality_table
from mortality.tabulation.inputs import TableInputs
from mortality.tabulation.result import MortalityTable
from mortality.tabulation.settings import TableSettings
from mortality.tabulation.tabulate import tabulate
from tests.factories import make_area, make_user
from va_field.models import Death

FIELD = ("--source", "field")


@pytest.fixture
def areas(command, write):
    land = make_area("L")
    areas = [make_area(code, land, "rural") for code in "ABC"]
    command("import_design", write("area,weight,stratum\nA,10,x\nB,20,x\nC,30,x\n"), *FIELD)
    return areas


def test_faulty_clusters_are_rejected_and_a_repeat_changes_nothing(areas, command, write):
    make_area("A1", areas[0])
    file = write("area,weight,stratum\nA,10,x\nL,5,x\nB,0,x\nZ,1,x\nC,1,x\nC,2,x\n")
    result = command("import_design", file, *FIELD)
    assert [row["row"] for row in result["rejected_rows"]] == [3, 4, 5, 6, 7]
    assert (result["cells_unchanged"], result["cells_replaced"]) == (1, 0)
    with pytest.raises(CommandError, match="no fault"):
        command("import_design", file, *FIELD, "--replace")
    with pytest.raises(PermissionDenied):
        import_design(actor=make_user("analyst", areas[0]), file=file, source_name="field")
    assert command("import_design", write("area,weight\nA1,2\n"), *FIELD)["rejected"] == 1
    only = command("import_design", write("area,weight\nA1,2\n"), *FIELD, "--replace")
    assert (only["cells_created"], only["cells_removed"]) == (1, 3)
    with pytest.raises(CommandError, match="two or more clusters"):
        command("mortality_table", "--weighted")


def test_an_analyst_gets_the_weights_of_their_own_areas(areas, command, write, api_of):
    command(
        "import_deaths", write("year,sex,age,icd10,area\n2020,M,5,A09,A\n2020,M,5,A09,B\n"), *FIELD
    )
    analyst = make_user("analyst", areas[1])
    table = api_of(analyst).get("/api/v1/mortality/table/", {"weighted": "true"}).json()
    assert [row["weighted_deaths"] for row in table["rows"]] == [20]
    inputs = gather(actor=analyst, settings=TableSettings())
    assert (inputs.design, inputs.cells["weight"].tolist()) == ([(areas[1].pk, 20, "x", 3)], [20])


def test_pooled_and_stored_inputs_give_the_same_table(areas, command, write):
    draw = random.Random(1)
    source = find_source("field")
    Death.objects.bulk_create(
        Death(source=source, external_id=n, year=2020, area=areas[0], age_start=n, age_end=n + 1)
        for n in (0, 27, 28, 364, 365, 1825, 1826, 9000, 9001, 40_000)
    )
    choices = (
        ["2019", "2020", ""], "MF", ["3 days", "2", "1-5", "16", "17", "70", ""],
        ["A41.9", "I21.0", "I21.4", "R99", "P95", "I95.9", ""], "ABC",
    )  # fmt: skip
    lines = [",".join(map(draw.choice, choices)) for _ in range(150)]
    command("import_deaths", write("\n".join(["year,sex,age,icd10,area", *lines])), *FIELD)
    people = [
        f"{year},{sex},{age},900,{area}"
        for year in (2019, 2020) for sex in "MF" for age in ("0-14", "15+") for area in "ABC"
    ]  # fmt: skip
    command(
        "import_population", write("\n".join(["year,sex,age,population,area", *people])), *FIELD
    )
    for query in (
        {"ages": "fit", "standard": "who"},
        {"ages": "0,17", "causes": "who-va-2016", "year": 2020},
        {"by": "area,cause", "area": "A", "prorate": "age,sex,cause", "redistribute": "on"},
        {"by": "cause", "weighted": "1", "national": "rates", "national_source": "field"},
        {"by": "sex", "cause": "I21", "national": "fractions", "national_source": "field"},
    ):
        settings = TableSettings.from_query(query)
        table = mortality_table(actor=None, settings=settings)
        stored = json.dumps(gather(actor=None, settings=settings).as_json(), allow_nan=False)
        again = tabulate(TableInputs.from_json(json.loads(stored)), settings)
        assert (again.totals, again.notes) == (table.totals, table.notes)
        assert again.rows == [pytest.approx(row) for row in table.rows]
        assert MortalityTable.from_json(json.loads(json.dumps(table.as_json()))) == table
