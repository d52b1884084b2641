import pytest

from core.areas.tree import AreaIndex
from core.errors import Refusal
from core.models import Area

TREE = "code,name,parent,area_type\nV1,Hill,D1,\nD1,North,C,rural\nC,Country,,\nD2,Hill,C,Urban\n"


def lineage(code):
    ids = Area.objects.get(code=code).path.strip("/").split("/")
    return [Area.objects.get(pk=pk).code for pk in ids]


def test_areas_import_in_any_order_and_a_repeat_changes_nothing(command, write):
    assert command("import_areas", write(TREE))["created"] == 4
    assert lineage("V1") == ["C", "D1", "V1"]
    assert Area.objects.get(code="V1").area_type == "rural"
    assert command("import_areas", write(TREE))["unchanged"] == 4


def test_moving_an_area_moves_everything_under_it(command, write):
    command("import_areas", write(TREE))
    assert command("import_areas", write("code,name,parent\nD1,North,D2\n"))["updated"] == 1
    assert lineage("V1") == ["C", "D2", "D1", "V1"]


@pytest.mark.parametrize(
    ("rows", "reason"),
    [
        ("C,Country,V1", "cannot lie inside itself"),
        ("X,Ex,Y\nY,Why,X", "circle"),
        ("X,Ex,Nowhere", "no area 'Nowhere'"),
        ("X,Ex,C\nx,Other,C", "Row 2 has this code"),
    ],
)
def test_a_row_that_would_break_the_tree_is_rejected(command, write, rows, reason):
    command("import_areas", write(TREE))
    result = command("import_areas", write(f"code,name,parent\n{rows}\n"))
    assert reason in result["rejected_rows"][0]["reason"]
    assert lineage("V1") == ["C", "D1", "V1"]


def test_a_file_may_name_an_area_only_where_the_name_is_unique(command, write):
    command("import_areas", write(TREE))
    assert AreaIndex().find("north").code == "D1"
    with pytest.raises(Refusal, match="Several areas"):
        AreaIndex().find_or_add("Hill")
