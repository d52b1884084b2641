"""The narratives are synthetic; those not in English are model-translated."""

import pytest

from tests.coding.work import edit
from tests.factories import make_report
from va_field.models import Fingerprint, NarrativeCheck
from va_field.supervision import copies as index
from va_field.supervision.copies import check_narratives

pytestmark = pytest.mark.django_db

COUGH = (
    "My father had a cough for six months and lost much weight. We took him to the district "
    "hospital, where they gave him tablets. In the last week he coughed blood and could not stand."
)
OTHER_COUGH = (
    "My mother had a fever for two weeks and a cough at night. We took her to the healer and then "
    "to the district hospital. In the last days she was confused and could not eat or drink."
)
HINDI = (
    "मेरे पिता को छह महीने से खांसी थी और उनका वजन बहुत कम हो गया था। हम उन्हें जिला अस्पताल ले गए "
    "जहां उन्हें गोलियां दी गईं। आखिरी हफ्ते में खांसी में खून आया और वे खड़े नहीं हो पाते थे।"
)
ARABIC = (
    "كان والدي يعاني من السعال لمدة ستة أشهر وفقد الكثير من وزنه. أخذناه إلى مستشفى المنطقة حيث "
    "أعطوه أقراصا. في الأسبوع الأخير كان يسعل دما ولم يستطع الوقوف."
)
CHINESE = (
    "我父亲咳嗽了六个月，体重下降很多。我们带他去了县医院，医生给他开了药。"
    "最后一周他咳血，站不起来。"
)


def copies():
    check_narratives(seconds=60)
    found = NarrativeCheck.objects.filter(report__is_current=True).exclude(original=None)
    return {check.report: check.original for check in found}


@pytest.mark.parametrize("batch", [1, 100])
def test_near_copies_are_found_in_any_script(monkeypatch, batch):
    monkeypatch.setattr(index, "BATCH", batch)
    expected = {}
    for text, changed in [
        (COUGH, COUGH.replace("father", "uncle").replace("six", "four").upper()),
        (HINDI, HINDI.replace("पिता", "चाचा").replace("छह", "चार")),
        (ARABIC, ARABIC.replace("والدي", "عمي").replace("ستة", "أربعة")),
        (CHINESE, CHINESE.replace("父亲", "叔叔").replace("六", "四")),
    ]:
        original = make_report(narrative=text)
        expected[make_report(narrative=changed)] = original
    for innocent in [OTHER_COUGH, "He died in his sleep.", "He died in his sleep.", "…"]:
        make_report(narrative=innocent)
    assert copies() == expected
    assert check_narratives(seconds=60) == 0


def test_an_edit_copies_neither_itself_nor_its_copier():
    original = make_report(narrative=COUGH)
    copy = make_report(narrative=COUGH + " He was old.")
    edit(original, COUGH + " He was old.")
    assert copies() == {copy: original}
    edit(copy, OTHER_COUGH)
    assert copies() == {}


def test_a_text_copied_many_times_does_not_swell_the_index():
    original, *rest = (make_report(narrative=COUGH) for _ in range(12))
    assert copies() == dict.fromkeys(rest, original)
    assert Fingerprint.objects.values("report").distinct().count() == index.REPORTS_PER_KEY


def test_a_report_that_was_passed_over_is_found_from_the_start(monkeypatch):
    monkeypatch.setattr(index, "LOOK_BACK", 1)
    late, _ = make_report(narrative=COUGH), make_report(narrative=OTHER_COUGH)
    check_narratives(seconds=60)
    NarrativeCheck.objects.filter(report=late).delete()
    assert check_narratives(seconds=60) == 0
    assert check_narratives(seconds=60, from_the_start=True) == 1
