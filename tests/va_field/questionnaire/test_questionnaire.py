import re
import shutil
import subprocess
import sys
import tomllib
from datetime import date

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core.ages import parse_age
from core.errors import Refusal
from tests.va_field.answers import adult, nobody_home, refusal, span, stillbirth
from va_field.questionnaire import definitions, load, versions
from va_field.questionnaire.rules import holds, walk

FORM = load(1)
QUESTIONS = {q["name"]: q for each in FORM.as_json()["sections"] for q in each["questions"]}
every_version = pytest.mark.parametrize("version", versions())


def problems(answers, form=FORM, has_audio=False):
    return form.problems(answers, has_audio=has_audio, today=date(2024, 6, 15))


def asked(answers):
    return {question["name"] for question in walk(FORM.as_json()["sections"], answers)[0]}


def tables_in(node):
    if isinstance(node, dict):
        yield node
        node = list(node.values())
    if isinstance(node, list):
        for child in node:
            yield from tables_in(child)


@every_version
def test_every_text_is_in_every_language(version):
    definition = load(version).as_json()
    assert {"en", "fr"} <= definition["languages"].keys()
    texts = [t[key] for t in tables_in(definition) for key in ("label", "hint", "text") if key in t]
    assert len(texts) > 400
    assert all(t.keys() == definition["languages"].keys() and all(t.values()) for t in texts)
    english, french = (
        tomllib.loads((definitions.VERSIONS / f"{version}/{code}.toml").read_text("utf-8"))
        for code in ("en", "fr")
    )
    assert english["units"].keys() == french["units"].keys() == set(QUESTIONS["age"]["units"])


@every_version
def test_names_suit_xlsform_and_conditions_refer_to_earlier_choices(version):
    definition, earlier = load(version).as_json(), {}

    def check(item):
        for condition in tables_in(item.get("relevant")):
            if "question" in condition:
                options = definition["choices"].get(earlier[condition["question"]].get("choices"))
                assert set(condition["in"]) <= {o["value"] for o in options or [{"value": "dk"}]}

    for section in definition["sections"]:
        check(section)
        for question in section["questions"]:
            check(question)
            assert re.fullmatch(r"[a-z][a-z0-9_]{0,63}", question["name"])
            assert question["name"] not in earlier
            assert question.get("choices", "yes_no") in definition["choices"]
            earlier[question["name"]] = question
    sections = [section["name"] for section in definition["sections"]]
    for reminder in definition["reminders"]:
        check(reminder)
        assert reminder["section"] in sections
    kinds = [section["kind"] for section in definition["sections"]]
    assert kinds.index("checklist") == kinds.index("narrative") + 1


def test_each_lead_symptom_has_an_onset_a_duration_and_probes():
    leads = [name for name, question in QUESTIONS.items() if question.get("lead")]
    assert len(leads) == 19
    for lead in leads:
        roles = [q.get("role") for q in QUESTIONS.values() if q.get("probe_of") == lead]
        assert roles[:3] == ["onset", "duration", None]
    reminders = {each["name"]: each["unless_answered"] for each in FORM.as_json()["reminders"]}
    assert set(reminders["chronology"]) == {f"{lead}_onset" for lead in leads} | {"injury_survival"}
    assert "past_diabetes" in reminders["chronic_illness"]


def test_modules_appear_when_they_apply():
    assert asked(refusal()) == {"outcome", "area"}
    assert asked(nobody_home()) == {"outcome", "deceased_name", "area", "address", "gps"}
    modules = {"injury_kind", "pregnancy", "birth_macerated", "newborn_cord", "child_thin"}
    assert not asked(adult()) & modules
    for answers, module in [
        (adult(injury="yes"), "injury_kind"),
        (adult(sex="female"), "pregnancy"),
        (stillbirth(), "birth_macerated"),
        (stillbirth(age_group="newborn"), "newborn_cord"),
        (stillbirth(age_group="child"), "child_thin"),
    ]:
        assert asked(answers) & modules == {module}


def test_conditions_combine():
    pipe, male = {"question": "kinds", "in": ["pipe"]}, {"question": "sex", "in": ["male"]}
    answers = {"kinds": ["bidis", "pipe"]}
    assert holds({"any": [male, pipe]}, answers)
    assert holds({"not": male}, answers)
    assert not holds({"all": [male, pipe]}, answers)


@pytest.mark.parametrize("make", [adult, stillbirth, refusal, nobody_home])
def test_the_examples_are_valid_and_all_their_answers_count(make):
    assert problems(make()) == {}
    assert FORM.relevant(make()) == make()


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("sex", None),
        ("sex", ["male"]),
        ("narrative", "  "),
        ("narrative", "a\x00b"),
        ("deceased_name", "x" * 201),
        ("smoking_per_day", True),
        ("smoking_per_day", 201),
        ("smoking_kinds", "pipe"),
        ("date_of_death", "2024-06-16"),
        ("date_of_death", "2023-02-29"),
        ("date_of_death", "1899"),
        ("age", span(11, "years")),
        ("age", span(126, "years")),
        ("cough_onset", span(-1, "days")),
        ("cough_onset", span(1, "moons")),
        ("gps", {"latitude": float("nan"), "longitude": 0}),
        ("papers", "photo.jpg"),
        ("favourite_colour", "blue"),
    ],
)
def test_a_bad_answer_is_named(name, value):
    assert list(problems(adult(**{name: value}))) == [name]


def test_audio_stands_in_for_the_narrative():
    assert problems(adult(narrative=None), has_audio=True) == {}


def test_an_answer_that_no_longer_applies_counts_for_nothing():
    answers = adult(outcome="refused", smoking_per_day="many")
    facts = FORM.facts(answers)
    assert (problems(answers), facts.name, facts.narrative, facts.other_names) == ({}, "", "", [])


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, "58"),
        ({"age": span(125, "years")}, "125"),
        ({"age": "dk"}, "12+"),
        ({"age": "dk", "age_estimate": "75+"}, "75+"),
        # Born on the last day of 1960 he was 63 on 14 March 2024; born on the first, 64.
        ({"age": None, "date_of_birth": "1960"}, (23084, 23450)),
        ({"age": None, "date_of_birth": "2024-05"}, "12+"),
        ({"age_group": "dk"}, "unknown"),
        ({"age_group": "newborn", "age": span(90, "minutes")}, "0 days"),
        ({"age_group": "newborn", "age": span(27, "days")}, "27 days"),
        ({"age_group": "child", "age": span(4, "weeks")}, "28-34 days"),
        ({"age_group": "child", "age": span(0, "years")}, "28-364 days"),
    ],
)
def test_age_is_as_exact_as_the_answers_allow(changes, expected):
    assert problems(adult(**changes)) == {}
    age = FORM.facts(adult(**changes)).age
    assert age == parse_age(expected) if type(expected) is str else (age.start, age.end) == expected


def test_facts():
    facts = FORM.facts(adult(smokeless="dk", gps={"latitude": 0, "longitude": 79.5, "accuracy": 9}))
    assert (facts.date_of_death, facts.year, facts.gps) == (date(2024, 3, 14), 2024, (0, 79.5))
    assert (facts.smoking, facts.smokeless, facts.alcohol) == ("current", "", "former")
    assert facts.other_names == ["Synthetic Respondent"]
    baby = FORM.facts(stillbirth())
    assert (baby.stillbirth, baby.age.start, baby.date_of_death, baby.year) == (True, 0, None, 2024)


def test_names_places_and_exact_dates_are_withheld():
    gps = {"latitude": 11.94, "longitude": 79.49}
    answers = adult(treated="yes", admitted="yes", hospital_name="St Luke", gps=gps)
    whole, masked = (str(FORM.describe(answers, private=each)) for each in (True, False))
    for secret in ("Synthetic", "market", "03-14", "11.94", "St Luke", "'N'"):
        assert secret in whole
        assert secret not in masked
    assert "text='2024'" in masked
    assert "Cigarettes, Bidis" in masked
    assert "crushing" not in whole


def test_the_timeline_runs_from_the_earliest_symptom():
    entries = FORM.timeline(adult(fever="yes", fever_onset="dk"), "fr")
    assert [(each.name, each.onset_text, each.duration_text) for each in entries] == [
        ("breathlessness", "6 mois", "6 mois"),
        ("cough", "3 semaines", ""),
        ("chest_pain", "2 heures", "2 heures"),
        ("fever", "", ""),
    ]
    assert FORM.symptoms(adult(cough=None, breathlessness="dk")) == {
        "chest_pain": True,
        "fever": False,
        "paralysis": False,
    }


def test_an_older_version_still_validates_beside_a_newer_one(tmp_path, monkeypatch):
    for version in ("1", "2", "3"):
        shutil.copytree(definitions.VERSIONS / "1", tmp_path / version)
    monkeypatch.setattr(definitions, "VERSIONS", tmp_path)
    for file, old, new in [
        ("2/structure.toml", "respondent_present = {}", "respondent_present = { required = true }"),
        ("3/fr.toml", "\ncough =", "\ntoux ="),
    ]:
        path = tmp_path / file
        path.write_text(path.read_text("utf-8").replace(old, new), "utf-8")
    assert problems(adult(), load(1)) == {}
    assert list(problems(adult(), load(2))) == ["respondent_present"]
    with pytest.raises(Refusal, match=r"3: add cough to \[questions\] in fr.toml"):
        load()


scalars = st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=5)
words = st.sampled_from(["dk", "yes", "adult", "newborn", "years", "2024", "0000", "1950-02"])
keys = st.sampled_from(["value", "unit", "latitude", "longitude", "accuracy"])
any_json = st.recursive(
    scalars | words, lambda inner: st.lists(inner) | st.dictionaries(keys, inner), max_leaves=5
)


@settings(derandomize=True, deadline=None, max_examples=60)
@given(any_json | st.builds(span, any_json, any_json))
def test_any_json_is_either_refused_or_readable(value):
    assert problems(value)
    for name in [*adult(), "gps", "date_of_birth", "papers"]:
        answers = adult() | {name: value}
        if not problems(answers):
            assert FORM.facts(answers).outcome == "consented"
            assert FORM.describe(answers, private=False)
            assert FORM.timeline(answers)


def test_it_needs_no_django():
    code = "import sys, va_field.questionnaire as q; q.load(); sys.exit('django' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
