import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from core.areas.imports import import_areas
from core.models import Area
from core.tables import NamedBytes
from tests.factories import make_area, make_user

pytestmark = pytest.mark.django_db
AREAS = "/administration/areas/"


def upload(client, text, **more):
    file = SimpleUploadedFile("areas.csv", text.encode())
    return client.post(f"{AREAS}import/", {"file": file, **more})


def test_only_the_file_that_was_previewed_is_imported(client_of):
    client, text = client_of(make_user("administrator")), "code,name,parent\nN,North,\nX,Ex,Q\n"
    preview = upload(client, text).context
    assert (preview["counts"]["created"], preview["report"]["rejected_rows"][0]["row"]) == (1, 3)
    upload(client, text + "S,South,\n", confirm=preview["digest"])
    assert not Area.objects.exists()
    upload(client, text, confirm=preview["digest"])
    assert Area.objects.get().code == "N"


def test_an_unreadable_file_is_explained(client_of):
    page = upload(client_of(make_user("administrator")), "town,size\nHill,3\n")
    assert "code" in str(page.context["form"].errors)


def test_a_thousand_areas_take_a_few_queries(django_assert_max_num_queries):
    rows = [f"D{n},District,\n" for n in range(10)]
    rows += [f"V{n},Village,D{n % 10}\n" for n in range(990)]
    file = NamedBytes("areas.csv", ("code,name,parent\n" + "".join(rows)).encode())
    with django_assert_max_num_queries(15):
        import_areas(actor=None, file=file)
    village = Area.objects.get(code="V987")
    assert village.path == f"/{Area.objects.get(code='D7').pk}/{village.pk}/"


def test_an_area_added_below_one_that_moved_in_the_same_file_follows_it(command, write):
    north, south = make_area("N"), make_area("S")
    district = make_area("D", north)
    village = make_area("V", district)
    command("import_areas", write("code,name,parent\nD,D,S\nH,Hamlet,V\n"))
    hamlet = Area.objects.get(code="H")
    assert hamlet.path == f"/{south.pk}/{district.pk}/{village.pk}/{hamlet.pk}/"


def test_an_area_is_added_renamed_and_moved(client_of):
    client = client_of(make_user("administrator"))
    north, south = make_area("N"), make_area("S")
    client.post(f"{AREAS}add/", {"code": "D", "name": "Dale", "parent": "n"})
    dale = north.children.get()
    client.post(f"{AREAS}{dale.pk}/", {"name": "Vale", "parent": "Area S"})
    assert south.children.get().name == "Vale"
    page = client.post(f"{AREAS}{south.pk}/", {"name": "South", "parent": "D"})
    assert b"cannot lie inside itself" in page.content


def test_an_administrator_of_one_area_stays_inside_it(client_of):
    north, south = make_area("N"), make_area("S")
    district = make_area("D", north)
    client = client_of(make_user("administrator", north))
    assert list(client.get(AREAS).context["page"]) == [north]
    assert client.get(f"{AREAS}{south.pk}/").status_code == 404
    assert b"Area S" not in client.get(f"{AREAS}suggestions/?area=Area").content
    assert (
        client.post(f"{AREAS}{district.pk}/", {"name": "D", "parent": "S"}).context["form"].errors
    )
    preview = upload(client, "code,name,parent\nA,In,N\nB,Out,S\nC,Top,\nS,Taken,N\n").context
    assert [row["row"] for row in preview["report"]["rejected_rows"]] == [3, 4, 5]
