from datetime import date

import pytest
from django.core.management import CommandError

from core.models import Area, User
from va_field.intake.matches import match, unmatched
from va_field.models import Death, Report

HEADER = "id,sex,age,date_of_death,narrative,interviewer,area\n"
ROWS = (
    '1,M,54,03/04/2021,"Chest pain,\nthen collapse",int-1,North\n'
    "2,F,3 days,13/04/2021,Did not feed,int-1,North\n"
    "3,,dk,dk,,,\n"
)


def counts(result):
    return [result[key] for key in ("read", "created", "updated", "unchanged", "rejected")]


def test_good_rows_are_kept_and_a_repeat_changes_nothing(command, write):
    file = write(HEADER + ROWS + "4,F,old,,Fever,,\n")
    first = command("import_reports", file)

    assert counts(first) == [4, 3, 0, 0, 1]
    assert (first["rejected_rows"][0]["row"], first["rejected_rows"][0]["column"]) == (5, "age")
    assert list(Death.objects.order_by("external_id").values_list("sex", "date_of_death")) == [
        ("male", date(2021, 4, 3)),
        ("female", date(2021, 4, 13)),
        ("unknown", None),
    ]
    assert counts(command("import_reports", file)) == [4, 0, 0, 3, 1]


def test_saving_a_file_again_is_no_edit_but_changing_a_row_is(command, write):
    command("import_reports", write(HEADER + ROWS))
    changed = (HEADER + ROWS).replace("\n", "\r\n").replace("3 days", "4 days")
    assert counts(command("import_reports", write(changed))) == [3, 0, 1, 2, 0]
    assert (Death.objects.count(), Report.objects.count()) == (3, 4)


def test_two_deaths_with_one_id_are_never_merged(command, write):
    rows = "1,M,54,,Fell,,\n1,M,54,,Fell,,\n1,F,20,,Fever,,\n"
    assert counts(command("import_reports", write(HEADER + rows))) == [3, 1, 0, 1, 1]
    assert Report.objects.get().narrative == "Fell"


def test_unknown_areas_and_interviewers_are_kept_and_named(command, write):
    notes = " ".join(command("import_reports", write(HEADER + ROWS))["notes"])
    assert "'North'" in notes
    assert "'int-1'" in notes
    assert not User.objects.get().is_active

    command("add_user", "int-1", "--role", "interviewer", "--area", "North")
    account, [name] = User.objects.get(is_active=True), unmatched(None)
    assert (account.interviews.count(), name.name, name.reports) == (0, "int-1", 2)
    match(actor=None, unmatched_id=name.pk, user=account)
    assert account.interviews.count() == 2


def test_dates_that_could_be_either_order_ask_for_it(command, write):
    file = write(HEADER + "1,M,54,03/04/2021,Fell,int-1,North\n")
    with pytest.raises(CommandError, match="--date-order"):
        command("import_reports", file)
    assert not User.objects.exists()

    command("import_reports", file, "--date-order", "mdy")
    assert Death.objects.get().date_of_death == date(2021, 3, 4)


def test_the_words_of_a_narrative_never_become_areas_or_people(command, write):
    row = '1,M,54,,"He had fever, cough, HIV, and wasting.\nHe died at home.",int-1,North\n'
    command("import_reports", write(HEADER + row))
    assert [area.code for area in Area.objects.all()] == ["North"]
    assert [user.username for user in User.objects.all()] == ["int-1"]


def test_a_reused_id_does_not_overwrite_another_death(command, write):
    command("import_reports", write(HEADER + "1,M,54,,Fell,,\n"))
    other = write(HEADER + "1,F,3,,Drowned,,\n")
    assert "another sex and age" in command("import_reports", other)["rejected_rows"][0]["reason"]
    assert command("import_reports", other, "--any-edit")["updated"] == 1


def test_a_correction_keeps_the_area_and_matches_an_id_saved_as_a_float(command, write):
    command("import_reports", write(HEADER + "1001,M,54,,Fell,,North\n"))
    command("import_reports", write("id,sex,age,date_of_death,narrative\n1001.0,M,45,,Fell\n"))
    assert [(d.age.label, d.area.code) for d in Death.objects.all()] == [("45", "North")]
