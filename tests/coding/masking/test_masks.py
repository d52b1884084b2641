"""The texts are synthetic; those not in English are model-translated."""

import re
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from coding.masking.masks import Mask
from tests.coding.masking.measure import measure

MANUAL = Path(__file__).parents[3] / "docs/reference/masking.md"


def check(mask, marked):
    """What is in braces must become [name], in angles [number], and the rest must stay."""
    expected = re.sub(r"<.*?>", "[number]", re.sub(r"\{.*?\}", "[name]", marked))
    assert mask.over(re.sub(r"[{}<>]", "", marked)) == expected


@pytest.mark.parametrize("case", [str, str.lower, str.upper, str.title])
@pytest.mark.parametrize(
    ("name", "marked"),
    [
        ("No name", "She had no fever. No name was given."),
        ("Not named", "He was not breathing and not named."),
        ("Not known", "Not known to be ill."),
        ("Not yet baptised", "He was not yet baptised."),
        ("Baby One", "One day later he had fits."),
        ("Elder brother", "His elder brother had TB."),
        ("N/A", "It was a boy, n/a."),
        ("Baby of Fatmata", "The baby of {Fatmata} died of cold."),
        ("Unnamed baby of Fatmata", "The unnamed baby was with {Fatmata}."),
        ("No name (Kamara)", "Then {Kamara} had no fever."),
        ("Mother of the baby", "The mother of the baby saw the rash."),
        ("Ana de Souza", "{Ana de Souza} tinha dor de cabeça. De noite a mãe de {Souza} veio."),
        ("Sans nom", "Il est né sans vie."),
        ("Sem nome", "Ficou sem febre."),
        ("Sin nombre", "Estaba sin fiebre."),
        ("Bébé de Awa", "Le bébé de {Awa} avait de la toux."),
        ("Mtoto wa Amina", "Mtoto wa {Amina} alikuwa na homa wakati wa usiku."),
        ("Hana jina", "Hana homa."),
        ("Musa No", "They gave {Musa} no medicine. No fever."),
        ("Luc Pas", "{Luc} ne buvait pas."),
        ("Grace Tembo", "{Grace} had fits, but by the grace of God {Grace Tembo} woke."),
        ("Will Tembo", "They said he will die, and {Will} was afraid."),
        ("Sunday Eze", "{Sunday} was well until Sunday night."),
        ("Dolores Vega", "{Dolores} tenía dolores en el pecho."),
        ("Don Tembo", "We don't know."),
        ("Ali Sara", "They saw that {Ali} and {Sara} were there."),
    ],
)
def test_meaning_survives_however_it_is_typed(name, marked, case):
    for recorded in (name, name.lower(), name.upper(), name.title()):
        check(Mask([recorded]), case(marked))


@pytest.mark.parametrize(
    ("name", "marked"),
    [
        ("Musa Kamara", "{MUSA KAMARA} fell. {Kamara}'s leg broke, and {musa} cried."),
        ("Musa kamara", "Then {kamara} fell."),
        ("Ali", "{Ali} had malignant jaundice."),
        ("Ann Anna", "{Anna} and {Ann}"),
        ("José Núñez", "{Jose\u0301 Nunez} tosía."),
        ("Strauß", "Die Straße von {STRAUSS}."),
        ("A. Sesay-Bah", "A cough took {Sesay-Bah}."),
        ("Musa No", "Then {Musa No} fell. Mr. {No} had No fever and NO cough."),
        ("Hana Tesfaye", "{Hana} vomited for the whole of the day."),
        ("Jina Kamara", "They saw {Jina} and {kamara}."),
        ("Dan Phiri", "{Dan} fell from a tree."),
        ("Anil Das", "They took {das} to the ward."),
        ("Li Wu", "then {li} and {wu} came to the house"),
        ("Hope Tembo", "They gave up hope when {Hope} fainted."),
        ("Pierre Faye", "{Pierre} a heurté une pierre."),
        ("John Black", "Black vomit came. {Black} had fever, said Mr {Black}."),
        ("Blessing Fall", "Fall was from 4 metres. {Blessing Fall} died."),
        ("Trần Thị Ho", "Ho nhiều, bà {Ho} sốt."),
        ("Ama Mensah", "{Ama} left hospital AMA, said {AMA MENSAH}."),
        ("Ibrahim Bah", "Then {Ibrahims} wife came."),
        ("Yusuf Feven", "Then {Youssouf} had Fever."),
        ("Abdul Rahman", "Then {abdulrahman} fell."),
        ("Lê Thị Hồ", "Bà {Hồ} bị ho nhiều."),
        ("Nwa nke Ngozi", "Ahụ ọkụ nke {Ngozi}."),
        ("Harina zita", "Mwana harina fivha."),
        ("राम", "{राम} को आराम नहीं मिला"),
        ("बेनाम", "बेनाम शिशु"),
        ("बिना नाम का बच्चा", "बच्चा बिना सांस का था"),
        ("করিম", "{করিমের} জ্বর"),
        ("أحمد", "كان {احمد} مريضا {وأحمد} نائم"),
        ("王伟", "死者{王伟}咳嗽"),
        ("白 雪", "{白雪}脸色发白"),
        ("张敏之女", "{张敏}之女没有发烧"),
        ("김민수", "{김민수}는 기침"),
        (".* (", "Fever (high)."),
        ("", "Fever."),
    ],
)
def test_names_are_masked_and_nothing_else(name, marked):
    check(Mask([name]), marked)


def test_other_narratives_tell_a_word_from_a_name_in_a_language_with_no_list():
    others = [(f"Vana {day} zuko tela, musa", ["Musa" if day % 2 else "Ola"]) for day in range(12)]
    check(Mask(["Zuko Lema"]), "Vana {zuko} tela.")
    mask = Mask(["Zuko Lema", "Musa"], others=lambda: others)
    check(mask, "Zuko tela. Vana zuko tela {lema}, {musa}, e {Zuko}.")


@pytest.mark.parametrize(
    "marked",
    [
        "Ring <076123456>, <076 123 456>, <076-123-456> or <+232 (0)76 123456>.",
        "Au <06.12.34.56.78> ou <77 123 45 67>, <(555) 123-4567>.",
        "<९८७६५४३२१०> या <٠١٠٠ ١٢٣ ٤٥٦٧>，<１３９１２３４５６７８>",
        "He had <CM90045127XKL>, <ABCDE1234F>, <GHA-712345678-4> and ID no. <48213>.",
        "His <123.456.789-09> and <1234 5678 9012> and <123-45-6789>.",
        "She rang <076 123456> 3 days before, on 12/03/2024 <076123456>.",
        "On 12/03/2024, 2024-03-12, 12.3.24, 12 03 2024, 12-Mar-2024 and 01/02/2024-05/02/2024.",
        "On 12/03/2024 10:30, from 0800-1200, in 2018-2020, or 2018 2019 2020. १२/०३/२०२४",
        "BP 120/80 130/90 140/100, BP160/100, 120/80-140/90 and 120/80mmHg.",
        "Took 1200000 IU, 2 400 000 units, 500mgx3, 250-500mg, 1000-1500 ml and 80/480 mg.",
        "Platelets 150000-450000, count 1234567, 4,500,000, 1,50,000, 38.5 39.2 40.1, CD4 350.",
        "Aged 60-69, on days 1 2 3 5 7 10 14, 210 250 190, weighing 2500-3000g, G3P2, COVID-19.",
        "Sugars were 182 224 310 405. Weights 1210 1155 1100, then 1200 1150 1100.",
        "Paid 2500000. The card said 2019. 2024年3月12日",
    ],
)
def test_numbers_that_identify_are_masked_and_measures_stay(marked):
    check(Mask(), marked)


def test_recorded_numbers_are_masked_however_they_are_spaced():
    mask = Mask(numbers=["AB-123", "12080", "20190304", "99999", "12", "2024-03-12"])
    check(mask, "<ab 123>, <12080>, <2019 0304>: 120/80, WBC 12080, 99999, 12 days, 2024-03-12.")


def test_an_address_loses_only_its_proper_nouns():
    mask = Mask(addresses=["Behind the Hospital, near the well", "4 Kissy Road, Makeni"])
    told = "He fell in the well behind the Hospital in Makeni, on kissy road. Ask a.b@example.org."
    assert mask.over(told) == (
        "He fell in the well behind the Hospital in [place], on [place] road. Ask [email]."
    )


def test_the_manual_gives_the_measured_figures():
    tally = measure()
    row = "| These rules | {names masked} | {numbers masked} | {words lost} |".format_map(tally)
    assert row in MANUAL.read_text(encoding="utf-8")


@settings(max_examples=60, deadline=None, derandomize=True)
@given(st.text(), st.text())
def test_any_text_can_be_masked_and_a_negation_stays(name, text):
    assert Mask([name], [name], [name]).over(f"{text}. Had no fever.").count(" no ") >= 1
