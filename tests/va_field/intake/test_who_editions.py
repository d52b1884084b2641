"""A WHO interview's edition and language, by each route and after an upgrade."""

import csv
import json
from importlib import import_module
from zipfile import ZipFile

import pytest
from django.apps import apps
from openpyxl import load_workbook
from xlsxwriter import Workbook

from coding.allocation.eligibility import stranded_slots
from coding.allocation.offers import take_next_case
from coding.models import Case, Review
from tests.factories import make_area, make_user
from tests.va_field.collect import Collect
from tests.va_field.intake.who_samples import adapted_form
from va_field.intake.files import import_file
from va_field.intake.who_editions import ONLY_2016, ONLY_2022, edition_of, edition_of_answers
from va_field.intake.who_languages import AS_PUBLISHED, labels_of, language_of
from va_field.intake.who_records import short_name
from va_field.models import FieldClass, Form, Report
from va_field.odk.collect.devices import enrol_device
from va_field.odk.xlsforms.library import add_form

pytestmark = pytest.mark.django_db
HEADER = "instanceID,Id10013,Id10019,Id10007b,language,FormVersion\n"


def load(file):
    return import_file(actor=None, file=file, source_name="field")


def stored(*fields):
    return list(Report.objects.order_by("pk").values_list(*fields, flat=len(fields) == 1))


def offered():
    return list(Review.objects.filter(slot=1).order_by("case").values_list("language", flat=True))


def upgrade():
    import_module("va_field.migrations.0006_earlier_editions").correct_reports(apps, None)
    import_module("coding.migrations.0002_earlier_languages").give_languages(apps, None)


def test_importing_again_leaves_a_correction_from_an_earlier_tablet_current(write):
    export = write(HEADER + "uuid:a,yes,male,40,1,1\n")
    load(export)
    first = Report.objects.get()
    Report.objects.update(is_current=False)
    answers = {"age": {"value": 58, "unit": "years"}}
    first.interview.reports.create(version=2, questionnaire="causeway-1", answers=answers)
    assert load(export).unchanged == 1
    assert stored("is_current") == [False, True]


@pytest.fixture
def blanked(shared, tmp_path):
    """Central's export of 2022 without some answers, in one of the formats that are read."""

    def saved(*blank, suffix="csv"):
        with (shared / "data/who_va/central_2022.csv").open(encoding="utf-8-sig") as file:
            header, *rows = csv.reader(file)
        empty = [short_name(heading) in blank for heading in header]
        rows = [["" if e else cell for e, cell in zip(empty, row, strict=True)] for row in rows]
        path, table = tmp_path / f"export.{suffix}", tmp_path / "export.csv"
        with table.open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows([header, *rows])
        if suffix == "zip":
            with ZipFile(path, "w") as archive:
                archive.write(table, table.name)
        elif suffix == "json":
            path.write_text(json.dumps([dict(zip(header, row, strict=True)) for row in rows]))
        elif suffix == "xlsx":
            with Workbook(path) as book:
                sheet = book.add_worksheet()
                for at, row in enumerate([header, *rows]):
                    sheet.write_row(at, 0, row)
        return path

    return saved


def test_the_lists_are_those_of_the_published_forms(shared):
    def questions(year):
        book = load_workbook(shared / f"data/who_va/xlsform_{year}.xlsx", read_only=True)
        header, *rows = book["survey"].values
        names = {str(row[header.index("name")]).strip() for row in rows}
        book.close()
        return {name for name in names if name.startswith("Id10") and name != "Id10310_check"}

    older, newer = questions(2016), questions(2022)
    assert (older - newer, newer - older) == (ONLY_2016, ONLY_2022)
    assert edition_of(newer | {"Id10069", "Id10432", "Id10450"}) == "who-2022"
    assert edition_of(older | {"Id10476_audio", "language"}) == "who-2016"
    assert edition_of(older | newer) == edition_of(older & newer) == ""


@pytest.mark.parametrize(
    ("answers", "edition"),
    [
        ({"Id10414": "no"}, "who-2022"),
        ({"Id10414": "cigarettes pipe"}, "who-2016"),
        ({"Id10260": "right_side"}, "who-2016"),
        ({"Id10414": "dk", "language": "Krio"}, ""),
        ({"language": "2", "Id10069": "yes"}, "who-2022"),
    ],
)
def test_answers_alone(answers, edition):
    assert edition_of_answers(answers) == edition


@pytest.mark.parametrize("suffix", ["csv", "zip", "xlsx", "json"])
def test_the_headings_decide_for_every_row(blanked, suffix):
    load(blanked(*ONLY_2022, "language", "Id10414", suffix=suffix))
    assert stored("questionnaire", "edition_guessed") == [("who-2022", False)] * 18


def test_a_file_that_does_not_tell_says_so_and_a_fuller_one_settles_it(write):
    done = load(write("instanceID,Id10147,Id10019,Id10414\na,yes,male,\nb,yes,male,no\n"))
    assert "2016 or the 2022 form: 1, such as" in done.notes[0]
    assert stored("edition_guessed") == [True, False]
    assert load(write("instanceID,Id10147,Id10019,Id10007b\na,yes,male,\n")).unchanged == 1
    assert stored("questionnaire", "edition_guessed") == [("who-2022", False)] * 2


def test_a_row_that_only_lacks_answers_replaces_nothing(write):
    header = "instanceID,Id10013,Id10019,Id10007b,Id10476\n"
    load(write(header + "a,yes,male,,He coughed.\n"))
    done = load(write(header + "a,yes,male,,\n"))
    assert (done.unchanged, stored("narrative")) == (1, ["He coughed."])
    assert "Rows that lack answers which are stored already: 1." in done.notes[0]
    assert load(write(header + "a,yes,female,,\n")).updated == 1


def test_the_upgrade_corrects_reports_in_place(blanked, shared):
    file = blanked("Id10007b")
    load(file)
    load(shared / "data/who_va/briefcase_2016.csv")
    facts = "version", "digest", "questionnaire", "edition_guessed", "language", "smokeless"
    right = stored(*facts)
    Report.objects.update(questionnaire="who-2016", language="")
    Case.objects.update(language="")
    Review.objects.update(language="")
    held = take_next_case(actor=make_user("physician"))
    corrected = Case.objects.order_by("pk")[1]
    Case.objects.filter(pk=corrected.pk).update(language="kri")
    FieldClass.objects.create(questionnaire="who-2016", name="id10476", safe=False)

    upgrade()
    assert stored(*facts) == right
    assert offered()[1:] == ["kri", *["en"] * 16, *[""] * 108]
    assert Review.objects.get(pk=held.pk).physician == held.physician
    assert FieldClass.objects.count() == 1
    assert load(file).unchanged == 18
    assert not Case.objects.filter(report_changed=True).exists()


def test_the_upgrade_moves_a_misjudged_form_with_what_was_withheld(write):
    add_form(actor=None, file=adapted_form("Krio"), questionnaire="who-2016")
    load(write(HEADER + "a,yes,male,40,1,\n"))
    Report.objects.update(questionnaire="who-2016", language="")
    FieldClass.objects.create(questionnaire="who-2016", name="id10476", safe=False)
    upgrade()
    assert stored("questionnaire", "language") == [(Form.objects.get().questionnaire, "Krio")]
    assert not FieldClass.objects.get(questionnaire="who-2022").safe


def test_the_upgrade_marks_a_report_that_does_not_tell(write):
    load(write(HEADER + "a,yes,male,,,\n"))
    upgrade()
    assert stored("edition_guessed") == [True]


@pytest.mark.parametrize(
    ("answer", "forms", "language"),
    [
        ("1", [], "en"),
        ("2.0", [AS_PUBLISHED], "Language 2"),
        ("4", [], "Language 4"),
        ("1", [AS_PUBLISHED, {"1": "Português"}], "pt"),
        ("1", [{"1": "Krio"}, {"1": "Temne"}], "Language 1"),
        ("2", [labels_of({"2": {"en": "Language 2", "fr": "Wolof", "sw": "-"}})], "Wolof"),
        ("swahili", [], "sw"),
        ("lang_2", [], "Language 2"),
        ("dk", [], ""),
        ("call 076123456", [], ""),
    ],
)
def test_a_language_is_named_by_its_form(answer, forms, language):
    assert language_of(answer, forms) == language


def test_an_unnamed_language_is_shown_until_the_form_names_it(write):
    file = write(HEADER + "a,yes,male,,1,\nb,yes,male,,2,\nc,yes,male,,2,\n")
    assert "languages that have no name: 2, such as" in load(file).notes[0]
    assert offered() == ["en", "language 2", "language 2"]
    make_user("physician")
    waiting = stranded_slots(make_user("coordinator"))
    assert waiting.total == 4
    assert "upload the form with its languages named" in waiting[0].reason

    Case.objects.filter(interview__death__external_id="c").update(language="men")
    form = add_form(actor=None, file=adapted_form("Swahili", "Krio", "Language 3"))
    assert "Language 3" in form.warnings[0]
    assert offered() == ["sw", "kri", "men"]
    assert (load(file).unchanged, stored("version")) == (3, [1, 1, 1])


def test_each_version_of_a_form_keeps_its_languages(write):
    add_form(actor=None, file=adapted_form("Krio"))
    load(write(HEADER + "a,yes,male,,1,\n"))
    add_form(actor=None, file=adapted_form("Temne", version="2"))
    load(write(HEADER + "b,yes,male,,1,1\nc,yes,male,,1,2\nd,yes,male,,1,\n"))
    assert stored("language") == ["Krio", "Krio", "Temne", "Language 1"]


def test_collect_goes_by_the_form_that_was_filled(client):
    add_form(actor=None, file=adapted_form("Krio"))
    add_form(actor=None, file=adapted_form("Temne", form_id="north"))
    interviewer = make_user("interviewer", make_area("N"))
    collect = Collect(client, enrol_device(actor=None, interviewer_id=interviewer.pk)[1])
    for form, fields in {"north": "<language>1</language>", "unseen": "<Id10007b/>"}.items():
        fields += f"<Id10019>male</Id10019><meta><instanceID>{form}</instanceID></meta>"
        collect.submit(f'<data id="{form}" version="1">{fields}</data>'.encode())
    assert stored("questionnaire", "edition_guessed") == [("who-2022", False)] * 2
    assert offered() == ["tem", ""]
