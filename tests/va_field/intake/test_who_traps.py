"""What has gone wrong in other systems' imports."""

from datetime import date

import pytest
from django.core.management import CommandError

from core.sources import find_source
from va_field.intake.store import store_records
from va_field.intake.who_records import number
from va_field.models import Death, Report
from va_field.reports.transcripts import transcript_of


@pytest.fixture
def imported(command, write):
    """Import a death for each value of one field."""

    def run(field, *values, options=()):
        rows = "".join(f"uuid:{n},male,Given,2025-01-05,{v}\n" for n, v in enumerate(values))
        header = f"meta-instanceID,a-Id10019,a-Id10017,a-Id10012,a-{field}\n"
        return command("import_reports", write(header + rows), *options)

    return run


def dates_of_death():
    return list(Death.objects.order_by("pk").values_list("date_of_death", flat=True))


def test_two_people_with_one_name_and_interview_date_stay_two_deaths(imported):
    imported("Id10018", "Family", "Family")
    assert [death.name for death in Death.objects.filter(duplicate_of=None)] == ["Given Family"] * 2


def test_03_04_and_13_04_in_one_column_are_both_april(imported):
    imported("Id10023", "03/04/2021", "13/04/2021")
    assert dates_of_death() == [date(2021, 4, 3), date(2021, 4, 13)]


def test_03_04_alone_is_asked_about(imported):
    with pytest.raises(CommandError, match="--date-order"):
        imported("Id10023", "03/04/2021")
    imported("Id10023", "03/04/2021", options=["--date-order", "mdy"])
    assert dates_of_death() == [date(2021, 3, 4)]


def test_a_death_dated_dk_is_still_counted(imported):
    done = imported("Id10023", "dk")
    assert (done["created"], done["notes"], dates_of_death()) == (1, [], [None])


def test_a_date_that_cannot_be_used_is_reported_and_its_death_counted(imported):
    (note,) = imported("Id10023", "2021-04-03", "3/4/21", "2199-01-01")["notes"]
    assert "2, such as '3/4/21' in row 3" in note
    assert dates_of_death() == [date(2021, 4, 3), None, None]


def test_a_blank_never_becomes_the_text_nan(imported):
    imported("Id10476", "", " ", "NaN", "nan")
    stored = [(each.narrative, each.answers.get("Id10476")) for each in Report.objects.all()]
    assert stored == [("", None)] * 4


@pytest.mark.parametrize("text", ["2024-12-31T00:00:00.000+14:00", "2024-12-31T23:30:00.000-05:00"])
def test_a_death_on_31_december_stays_there_in_any_time_zone(imported, text):
    imported("Id10023", text)
    assert Death.objects.values_list("date_of_death", "year").get() == (date(2024, 12, 31), 2024)


def test_99_months_pregnant_is_unknown(imported):
    imported("Id10309", "99")
    report = Report.objects.get()
    assert (report.answers["Id10309"], number(report.answers, "Id10309")) == ("99", None)
    (line,) = (line for line in transcript_of(report).lines if line.name == "Id10309")
    assert line.text == "Don't know"


@pytest.mark.parametrize(
    ("first", "edit"),
    [
        ({"__id": "uuid:a"}, {"__id": "uuid:a"}),
        ({"_id": 7}, {"_id": 7}),
        ({}, {"meta/rootUuid": "uuid:a"}),
        ({}, {"meta/deprecatedID": "uuid:a"}),
        ({"KEY": "uuid:a", "Edits": "0"}, {"KEY": "uuid:a", "Edits": "1"}),
    ],
)
def test_an_edited_submission_is_one_death(db, first, edit):
    first = {"meta": {"instanceID": "uuid:a"}, "Id10019": "male", **first}
    edit = {"meta/instanceID": "uuid:b", "Id10019": "female", **edit}
    done = store_records(actor=None, source=find_source("field"), records=[first, edit, first])
    assert [result.outcome for result in done.results] == ["created", "updated", "unchanged"]
    assert Death.objects.get().sex == "female"


def test_a_header_only_file_imports_zero_rows(imported):
    done = imported("Id10023")
    assert (done["read"], done["rejected"], Death.objects.count()) == (0, 0, 0)
