import pytest
from django.forms.models import model_to_dict

from coding.models import Review
from core.sources import find_source
from core.storage.bulk import FEW, build, insert
from va_field.models import Death


def test_a_built_record_is_what_the_constructor_gives(db):
    values = {"source": find_source("field"), "external_id": "a", "area": None, "sex": "male"}
    built, constructed = build(Death, **values), Death(**values)
    assert vars(built).keys() == vars(constructed).keys()
    assert model_to_dict(built, exclude=["uuid"]) == model_to_dict(constructed, exclude=["uuid"])
    assert built.source is values["source"]


def test_built_records_share_no_computed_default():
    first, second = build(Review), build(Review)
    assert first.uuid != second.uuid
    assert first.keywords is not second.keywords


def test_building_refuses_an_unknown_field():
    with pytest.raises(TypeError, match="colour"):
        build(Death, colour="red")


@pytest.mark.parametrize("long_json", [False, True])
def test_each_record_gets_the_id_of_its_own_row(db, long_json):
    source = find_source("field")
    Death.objects.create(source=source, external_id="leaves a gap").delete()
    new = (build(Death, source=source, external_id=str(n)) for n in range(FEW))
    deaths = insert(Death, new, long_json=long_json)
    stored = dict(Death.objects.values_list("pk", "external_id"))
    assert stored == {death.pk: death.external_id for death in deaths}
