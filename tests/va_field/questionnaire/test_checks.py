import json
import os
import random
import shutil
import subprocess
from datetime import date, timedelta

import pytest

from tests.va_field.answers import adult, changed, span, stillbirth
from va_field.questionnaire import load, versions
from va_field.questionnaire.rules import DAYS_PER
from va_field.tablet.assets import FOLDER

FORM, TODAY = load(1), date(2024, 6, 15)
DEFINITION = FORM.as_json()
QUESTIONS = {q["name"]: q for each in DEFINITION["sections"] for q in each["questions"]}


def baby(**changes):
    born = {"age_group": "newborn", "age": span(3, "days"), "date_of_death": "2024-03-14"}
    return changed(stillbirth(**born, fever="yes"), changes)


def mother(**changes):
    return adult(**{"sex": "female", "pregnancy": "after_delivery"} | changes)


def aged(years, **changes):
    return adult(**{"age": span(years, "years"), "smoking_years": None} | changes)


CASES = [
    (baby(fever_duration=span(5, "years")), "fever_duration age"),
    (baby(fever_onset=span(5, "days")), "fever_onset age"),
    (baby(fever_onset=span(4, "days"), fever_duration=span(95, "hours")), ""),
    (baby(fever_over_a_month="yes"), "fever_over_a_month age"),
    (baby(age="dk", illness_duration=span(2, "months")), "illness_duration age_group"),
    (baby(age="dk", illness_duration=span(1, "months")), ""),
    (baby(age=span(0, "years"), illness_duration=span(3, "months")), "illness_duration age_group"),
    (
        baby(age=None, date_of_birth="2024-03-12", fever_onset=span(2, "weeks")),
        "fever_onset date_of_birth",
    ),
    (baby(age=None, date_of_birth="2024-03", fever_onset=span(2, "weeks")), ""),
    (
        baby(date_of_birth="2024-03-15", fever_onset=span(2, "days")),
        "date_of_death date_of_birth",
    ),
    (baby(age=span(2, "hours"), date_of_birth="2024-03-13"), ""),
    (baby(fever="no", fever_duration=span(5, "years")), ""),
    (aged(25, smoking_years=60), "smoking_years age"),
    (aged(25, smoking_years=26), ""),
    (aged(25, alcohol_years=27), "alcohol_years age"),
    (adult(age="dk", age_estimate="25-34", smoking_years=60), "smoking_years age_estimate"),
    (adult(age="dk", age_estimate="75+", smoking_years=90), ""),
    (adult(age_group="dk", smoking_years=120), ""),
    (
        aged(40, smoking="former", smoking_years=30, smoking_stopped=span(20, "years")),
        "smoking_years smoking_stopped age",
    ),
    (adult(cough_duration=span(2, "months")), "cough_duration cough_onset"),
    (adult(cough_duration=span(1, "months")), ""),
    (aged(58, date_of_birth="1990"), "age date_of_birth"),
    (adult(date_of_birth="1940"), "date_of_birth age"),
    (adult(date_of_birth="1967"), ""),
    (aged(58, date_of_birth="2020", date_of_death="dk"), "age date_of_birth"),
    (adult(date_of_birth="1900", date_of_death="dk"), ""),
    (mother(delivery_date="2024-03-15"), "date_of_death delivery_date"),
    (mother(delivery_date="2024-03-15", date_of_death="2024-03"), ""),
    (mother(delivery_date="2023-12"), "delivery_date pregnancy"),
    (mother(delivery_date="2024-02-01", pregnancy_ended=span(6, "weeks")), ""),
    (mother(pregnancy_ended=span(3, "months")), "pregnancy_ended pregnancy"),
    (
        mother(delivery_date="2024-03-13", pregnancy_ended=span(3, "weeks")),
        "pregnancy_ended delivery_date",
    ),
    (mother(age=span(80, "years"), date_of_birth="1943"), "age pregnancy"),
    (stillbirth(), ""),
]


def found_in(answers):
    found = FORM.contradictions(answers, today=TODAY)
    return [" ".join(answer.name for answer in each.answers) for each in found]


@pytest.mark.parametrize(("answers", "named"), CASES)
def test_only_the_impossible_is_warned_of_and_nothing_is_refused(answers, named):
    assert found_in(answers) == ([named] if named else [])
    assert FORM.problems(answers, has_audio=False, today=TODAY) == {}


def test_a_warning_gives_both_answers_in_words():
    [found] = FORM.contradictions(aged(25, smoking_years=60), today=TODAY, language="fr")
    assert found.text.startswith("Cela a duré")
    assert [each.text for each in found.answers] == ["60", "25 ans"]


@pytest.mark.parametrize("version", versions())
def test_every_time_and_date_is_checked_and_every_check_can_be_read(version):
    definition = load(version).as_json()
    questions = {q["name"]: q for each in definition["sections"] for q in each["questions"]}
    measures = [m for check in definition["checks"] for m in check["parts"] + check["within"]]
    for measure in measures:
        question = questions[measure["question"]]
        options = definition["choices"].get(question.get("choices"), [])
        assert set(measure.get("days", ())) <= {option["value"] for option in options}
        assert question["type"] in ("date", "duration") or measure.keys() & {"days", "unit"}
    timed = {
        name
        for name, question in questions.items()
        if question["type"] in ("date", "duration") or name.endswith("_years")
    }
    assert timed <= {check["parts"][0]["question"] for check in definition["checks"]}


def any_answer(question, draw):
    match question["type"]:
        case "date":
            day = date(2024, 3, 14) - timedelta(draw.choice([-1, 0, 1, 28, 44, 4383, 9000, 30_000]))
            return draw.choice([day.isoformat()[:length] for length in (4, 7, 10, 10)] + ["dk"])
        case "duration":
            number = draw.choice([0, 1, 2, 3, 7, 24, 30, 60])
            return draw.choice([*(span(number, unit) for unit in DAYS_PER), "dk"])
        case "integer":
            return draw.choice([0, 1, 25, 26, 60])
    return draw.choice(FORM.choices_of(question["name"]))


def test_the_tablet_and_the_server_find_the_same(tmp_path):
    if not (node := shutil.which("node")):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("needs Node.js on PATH")
    measured = {m["question"] for c in DEFINITION["checks"] for m in c["parts"] + c["within"]}
    opened = {name: "yes" for name, question in QUESTIONS.items() if question.get("lead")}
    opened |= dict.fromkeys(["injury", "treated", "admitted"], "yes")
    opened |= dict.fromkeys(["smoking", "smokeless", "alcohol"], "former")
    draw, cases = random.Random(1), [answers for answers, _ in CASES]
    for _ in range(200):
        drawn = {n: any_answer(QUESTIONS[n], draw) for n in sorted(measured) if draw.random() < 0.7}
        cases.append(mother(**opened | drawn))

    for name in ("checks.js", "rules.js"):
        shutil.copy(FOLDER / name, tmp_path)
    (tmp_path / "package.json").write_text('{"type": "module"}')
    script = """
        import { readFileSync } from "node:fs";
        import { contradictions } from "./checks.js";
        const [form, cases, today] = JSON.parse(readFileSync(0));
        const named = (answers) =>
          contradictions(form, answers, today).map(({ questions }) => questions.join(" "));
        console.log(JSON.stringify(cases.map(named)));
    """
    output = subprocess.run(
        [node, "--input-type=module", "--eval", script],
        input=json.dumps([DEFINITION, cases, TODAY.isoformat()], allow_nan=False),
        cwd=tmp_path,
        capture_output=True,
        text=True,
        check=True,
    ).stdout
    expected = [found_in(answers) for answers in cases]
    assert json.loads(output) == expected
    assert {name for found in expected for each in found for name in each.split()} == measured
