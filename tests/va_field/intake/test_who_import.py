import csv
import json
import re
from datetime import date, datetime
from zipfile import ZipFile

import pytest
from django.core.management import CommandError
from xlsxwriter import Workbook

from coding.models import Review
from core.ages import parse_age
from core.areas.tree import create_area
from core.models import User
from tests.factories import make_area, make_user
from va_field.intake import files, store, who_exports
from va_field.intake.files import import_file
from va_field.intake.matches import match, unmatched
from va_field.models import Attachment, Death, Interview, Report, Unmatched

UUID = "0b0c7d4e-1111-4222-8333-444455556666"
KOBO_ROW = {
    "consented/info/Id10019": "female",
    "consented/info/Id10023": "2021-04-03",
    "consented/info/age_adult": "47",
    "consented/story/Id10476": 'Fever; then "fits".\nShe died at home.',
    "consented/story/Id10477": "fever jaundice",
    "consented/story/Id10476_audio": "1.amr",
    "_id": "12",
    "_uuid": UUID,
    "_submission_time": "2021-05-01T10:00:00",
}
KOBO_TABLE = KOBO_ROW | {
    "consented/story/Id10477/fever": "1",
    "consented/story/Id10476_audio_URL": "https://kobo.example/1.amr",
    "_index": "1",
}


@pytest.mark.parametrize(
    ("name", "read", "refused"),
    [
        ("central_2022.csv", 23, 5),
        ("briefcase_2016.csv", 111, 3),
        ("header_only_2016.csv", 0, 0),
        ("kobo_page.json", 2, 0),
        ("central_odata_page.json", 1, 0),
    ],
)
def test_real_exports(command, shared, name, read, refused):
    file = shared / "data/who_va" / name
    assert import_file(actor=None, file=file, source_name="x", preview=True).read == read
    assert not Death.objects.exists()
    done = command("import_reports", file)
    assert (done["read"], done["created"], done["no_consent"]) == (read, read - refused, refused)
    assert command("import_reports", file)["unchanged"] == read - refused
    assert Review.objects.count() == 2 * (read - refused)
    for report in Report.objects.all():
        assert report.questionnaire[4:] in name or name.endswith("json")


def leaves(record):
    for key, value in record.items():
        if isinstance(value, dict) and not key.startswith("_"):
            yield from leaves(value)
        elif not key.startswith("_"):
            yield key, value


@pytest.mark.parametrize(
    "name", ["central_2022.csv", "briefcase_2016.csv", "kobo_page.json", "central_odata_page.json"]
)
def test_every_answer_of_a_real_export_is_kept(command, shared, name):
    file = shared / "data/who_va" / name
    with file.open(encoding="utf-8-sig") as stream:
        if name.endswith(".csv"):
            records = list(csv.DictReader(stream))
        else:
            page = json.load(stream)
            records = page.get("value") or page["results"]
    of_the_server = "key submissiondate submitterid submittername attachmentspresent edits uuid"
    of_the_server += " attachmentsexpected formversion"
    expected = []
    for record in records:
        given = {
            re.split("[-/:]", key)[-1].lower(): str(value).strip()
            for key, value in leaves(record)
            if value is not None and str(value).strip() and key != "DeviceID"
        }
        if given.get("id10013") != "no":
            expected.append({k: v for k, v in given.items() if k not in of_the_server.split()})
    command("import_reports", file)
    stored = Report.objects.order_by("pk").values_list("answers", flat=True)
    assert [{k.lower(): v for k, v in answers.items()} for answers in stored] == expected


@pytest.mark.parametrize("name", ["central_2022.csv", "briefcase_2016.csv"])
def test_real_ages_agree_with_the_forms_own_calculation(command, shared, name):
    command("import_reports", shared / "data/who_va" / name)
    for report in Report.objects.all():
        said = report.answers
        if years := said.get("ageInYears") or said.get("age_adult") or said.get("age_child_years"):
            assert report.age.within(parse_age(years)), said["instanceID"]
        assert report.year == int(re.search(r"\d{4}", said.get("Id10023") or said["Id10024"])[0])


def test_kobo_csv_xlsx_and_json_are_the_same_report(command, write, tmp_path):
    with (tmp_path / "kobo.csv").open("w", newline="") as stream:
        writer = csv.writer(stream, delimiter=";", quoting=csv.QUOTE_ALL)
        writer.writerows([KOBO_TABLE.keys(), KOBO_TABLE.values()])
    typed = KOBO_TABLE | {
        "consented/info/Id10023": date(2021, 4, 3),
        "consented/info/age_adult": 47,
        "_id": 12,
        "_submission_time": datetime(2021, 5, 1, 10),
    }
    with Workbook(tmp_path / "kobo.xlsx", {"default_date_format": "yyyy-mm-dd"}) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, typed.keys())
        sheet.write_row(1, 0, typed.values())
    record = KOBO_ROW | {"_id": 12, "meta/instanceID": f"uuid:{UUID}", "_validation_status": {}}
    write(json.dumps([record]), "kobo.json")

    done = [command("import_reports", tmp_path / f"kobo.{end}") for end in ("csv", "xlsx", "json")]

    assert [(each["created"], each["unchanged"]) for each in done] == [(1, 0), (0, 1), (0, 1)]
    report = Report.objects.get()
    assert (report.sex, report.age.label, str(report.date_of_death)) == (
        "female",
        "47",
        "2021-04-03",
    )
    assert report.narrative == KOBO_ROW["consented/story/Id10476"]
    assert report.answers["Id10477"] == "fever jaundice"


def test_an_odata_page_keeps_groups_points_and_repeats(command, write):
    record = {
        "__id": "uuid:a",
        "__system": {"reviewState": "approved"},
        "consented": {"info": {"Id10019": "male", "age_adult": 60, "Id10017": None}},
        "gps": {"type": "Point", "coordinates": [-11.7, 7.9, 100]},
        "visits": [{"treated": "yes"}, {"treated": "yes"}],
    }
    page = {"value": [record], "@odata.nextLink": "https://central.example/next"}
    done = command("import_reports", write(json.dumps(page), "page.json"))
    assert "one page of several" in done["notes"][0]
    assert Report.objects.get().answers == {
        "Id10019": "male",
        "age_adult": "60",
        "gps": "7.9 -11.7 100",
        "treated": "yes",
        "visits[2]/treated": "yes",
    }


@pytest.mark.parametrize(
    "text",
    [
        "KEY,Id10019,Id10017,ReviewState\na,male,,rejected\n",
        "_uuid;Id10019;Id10017;_validation_status\na;male;;Not Approved\n",
        '[{"__id": "a", "Id10019": "male", "__system": {"reviewState": "rejected"}}]',
        '[{"_uuid": "a", "Id10019": "male",'
        ' "_validation_status": {"uid": "validation_status_not_approved"}}]',
    ],
)
def test_a_submission_rejected_on_its_server_is_listed_and_left_out(command, write, text):
    done = command("import_reports", write(text))
    assert done["created"] == 0
    assert "Approve it there" in done["rejected_rows"][0]["reason"]


@pytest.mark.parametrize("small_file", [0, who_exports.SMALL_FILE], ids=["streamed", "held"])
def test_joined_files_notes_and_short_rows(command, write, monkeypatch, small_file):
    monkeypatch.setattr(who_exports, "SMALL_FILE", small_file)
    header = "g-Id10019,g-Id10017,g-Status,KEY\n"
    text = f"Title\n{header}male,,married,a\n\n{header}female,,,b\nmale,Cut\nExported in May\n"
    done = command("import_reports", write(text))
    assert (done["created"], [row["row"] for row in done["rejected_rows"]]) == (2, [7])
    assert Report.objects.get(sex="male").answers["g-Status"] == "married"


def test_an_unreadable_sex_is_reported_and_its_death_counted(command, write):
    done = command("import_reports", write("KEY,Id10019,Id10017\na,homme,\nb,undetermined,\n"))
    assert "Sexes that are unreadable: 1, such as 'homme' in row 2" in done["notes"][0]
    assert Death.objects.filter(sex="unknown").count() == 2


def test_a_null_character_loses_no_report(command, write):
    command("import_reports", write("KEY,Id10019,Id10476\na,male,Fe\0ver\n"))
    assert Report.objects.get().narrative == "Fever"


def test_a_village_is_found_within_its_district_and_never_guessed(command, write):
    north, south = make_area("N"), make_area("S")
    for code, name, parent in [("N1", "Ford", north), ("S1", "Ford", south), ("S2", "Mill", south)]:
        create_area(actor=None, code=code, name=name, parent=parent)
    rows = "a,male,,Ford,S\nb,male,,Mill,\nc,male,,Mill,N\nd,male,,Ford,\n"
    done = command("import_reports", write("KEY,Id10019,Id10017,village,district\n" + rows))
    codes = Death.objects.order_by("pk").values_list("area__code", flat=True)
    assert list(codes) == ["S1", "S2", None, None]
    assert done["unmatched_areas"] == ["Ford", "Mill, N"]


def test_an_interviewer_is_found_by_id_or_name_or_else_listed(command, write):
    make_user("interviewer", username="i07")
    rows = "a,male,Some Name,I07\nb,male,i07,\nc,male,Other Name,i08\nd,male,,\n"
    done = command("import_reports", write("KEY,Id10019,Id10010,Id10010c\n" + rows))
    names = Interview.objects.order_by("pk").values_list("interviewer__username", flat=True)
    assert list(names) == ["i07", "i07", "Other Name (i08)", None]
    assert done["unmatched_interviewers"] == ["Other Name (i08)"]


def test_a_mapped_area_must_be_a_field_and_overwrites_no_answer(command, write):
    area, file = make_area("C4"), write("KEY,Id10019,Id10017,area,g-cluster\na,male,,rural,C4\n")
    with pytest.raises(CommandError, match="no field 'clutser'"):
        command("import_reports", file, "--columns", "area=clutser")
    command("import_reports", file, "--columns", "area=Cluster")
    report = Report.objects.get()
    assert (report.area, report.answers["area (as exported)"]) == (area, "rural")


@pytest.mark.parametrize("preview", [False, True])
def test_a_long_import_reports_progress_and_recounts_tables(db, write, monkeypatch, preview):
    events = []
    monkeypatch.setattr(store, "BATCH", 1)
    monkeypatch.setattr(files, "LONG_IMPORT", 2)
    monkeypatch.setattr(files, "refresh_statistics", lambda: events.append("recount"))
    rows = "".join(f"{n},male,Name,Place\n" for n in range(4))
    import_file(
        actor=None,
        file=write("KEY,Id10019,Id10010,district\n" + rows),
        source_name="new",
        preview=preview,
        progress=lambda done, total: events.append(f"{done}/{total}"),
    )
    recount = [] if preview else ["recount"]
    assert events == ["1/4", *recount, "2/4", "3/4", *recount, "4/4"]
    stored = [model.objects.count() for model in (Death, User, Unmatched)]
    assert stored == ([0, 0, 0] if preview else [4, 1, 2])


def test_a_match_applies_to_stored_and_later_reports(command, write):
    text = "KEY,Id10019,Id10010,district\na,male,Ama,Bo\n"
    command("import_reports", write(text))
    boss, area, user = make_user("supervisor"), make_area(), make_user("interviewer")
    assert not unmatched(make_user("supervisor", area))
    for name in unmatched(boss):
        match(actor=boss, unmatched_id=name.pk, area=area, user=user)
    assert command("import_reports", write(text + "b,male,Ama,Bo\n"))["unchanged"] == 1
    assert Review.objects.filter(area=area, case__interview__interviewer=user).count() == 4


def test_a_zip_brings_its_media(command, tmp_path):
    with ZipFile(tmp_path / "va.zip", "w") as archive:
        archive.writestr("va.csv", "KEY,Id10019,Id10476_audio\na,male,1.amr\nb,male,2.amr\n")
        archive.writestr("va - audit.csv", "instance ID,event,node\na,question,/data/Id10019\n")
        archive.writestr("media/1.amr", "#!AMR\nsound")
    done = command("import_reports", tmp_path / "va.zip")
    assert (done["created"], done["attachments"]) == (2, 1)
    assert done["notes"] == ["Row 3: A file that it names is not in the zip. Export it with media."]
    assert Attachment.objects.get().file.read() == b"#!AMR\nsound"


def test_another_questionnaire_keeps_its_other_columns(command, write):
    file = write("no,sex,age,date_of_death,fever\n1,m,50,2020-01-02,dk\n")
    command("import_reports", file, "--columns", "id=no")
    assert Report.objects.get(questionnaire="mapped").answers == {"fever": "dk"}


def test_submissions_that_another_source_holds_are_pointed_out(db, write):
    file = write(json.dumps({"results": [KOBO_ROW]}), "page.json")
    first = import_file(actor=None, file=file, source_name="field")
    again = import_file(actor=None, file=file, source_name="march", preview=True)
    assert not first.in_other_sources
    assert "The source 'field' holds 1 of these submissions already" in " ".join(again.notes)


def test_an_xlsform_is_sent_to_the_page_for_forms(command, shared):
    with pytest.raises(CommandError, match="is an XLSForm, not its answers"):
        command("import_reports", shared / "data/who_va/xlsform_2022.xlsx")
