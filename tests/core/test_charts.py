from dataclasses import replace
from xml.etree import ElementTree

import pytest

from core.charts import Chart, Point, draw


@pytest.mark.parametrize("kind", ["bars", "columns", "lines"])
def test_a_users_words_stay_text(kind):
    chart = Chart(
        kind=kind,
        title="<b>Bo & \x07Kono</b>",
        categories=[r"$\frac$", "gap"],
        series={"Men": [Point(2, 1, 3), None], "Women": [Point(0), Point(1)]},
        value_label="Deaths",
    )
    svg = draw(chart)
    texts = {each.text for each in ElementTree.fromstring(svg).findall(".//{*}text")}
    assert {"<b>Bo &  Kono</b>", r"$\frac$", "Men", "Women"} <= texts
    assert draw(chart) == svg


def test_a_picture_grows_to_hold_every_note():
    plain = Chart(
        kind="bars", title="T", categories=["a"], series={"All": [Point(1)]}, value_label="Deaths"
    )
    notes = [f"<Cluster {number}> " + "sent nothing " * 12 + "\x07." for number in range(30)]
    short, tall = (ElementTree.fromstring(draw(c)) for c in (plain, replace(plain, notes=notes)))
    drawn = " ".join(each.text or "" for each in tall.findall(".//{*}text"))
    assert all(f"Note: <Cluster {number}>" in drawn for number in range(30))
    assert drawn.count("nothing") == 30 * 12
    # Sixty lines of type that is 7.8 points high.
    heights = [float(svg.get("height").removesuffix("pt")) for svg in (short, tall)]
    assert heights[1] - heights[0] > 60 * 7.8
