import pytest
from django.core.exceptions import PermissionDenied
from django.core.management import CommandError
from django.utils import timezone

from coding.models import Case
from costing.analyses.own_deaths import deaths_with_habits
from costing.models import Analysis
from tests.coding.work import code_next, edit, physicians
from tests.factories import make_area, make_report, make_user
from va_field.models import Death

RANGES = ("--cause", "C33-C34", "--reference", "V01-Y89")
CELLS = {"C34,ever": 30, "C34,never": 10, "V89,ever": 20, "V89,never": 40}
DEATHS = "sex,age,icd10,smoking\n" + "".join(f"M,50,{cell}\n" * n for cell, n in CELLS.items())


def test_a_files_bad_rows_are_listed_and_the_rest_used(command, write):
    result = command("estimate_risks", write(DEATHS + "M,50,C34,pipe\n"), *RANGES)
    assert {row["sex"]: row["ever"] for row in result["rows"]} == {
        "male": pytest.approx(30 * 40 / (10 * 20)),
        "female": None,
    }
    assert [(row["row"], row["column"]) for row in result["rejected_rows"]] == [(102, "smoking")]


def test_controls_need_no_reference(command, write):
    controls = write("sex,age,smoking\n" + "M,50,ever\nM,50,never\n" * 10, "living.csv")
    result = command("estimate_risks", write(DEATHS), "--cause", "C34", "--controls", controls)
    assert result["rows"][0]["ever"] == pytest.approx(3)


def test_a_programme_with_no_coded_deaths_is_told_so(command):
    with pytest.raises(CommandError, match="no deaths to use"):
        command("estimate_risks", *RANGES)


def test_own_deaths_are_the_counted_and_coded_ones_in_reach(command):
    north, south, coders = make_area(area_type="rural"), make_area(), physicians(2)

    def coded(code="C34", area=north, **fields):
        report = make_report(area=area, **fields)
        for physician in coders:
            code_next(physician, code)
        return report

    kept = coded(smoking="never")
    edit(kept, area=north, smoking="former", alcohol="current", education="primary")
    coded("V89", south)
    struck, twin, stillborn = (coded().interview.death_id for _ in range(3))
    Death.objects.filter(pk=struck).update(struck_at=timezone.now())
    Death.objects.filter(pk=twin).update(duplicate_of=kept.interview.death)
    Death.objects.filter(pk=stillborn).update(stillbirth=True)
    coded("P95", age="0 days")
    make_report(area=north)
    assert Case.objects.exclude(final_code="").count() == 6

    northern = [
        {"sex": "male", "age": "55-59", "icd10": "C34", "smoking": "former"}
        | {"area_type": "rural", "alcohol": "current", "education": "primary"}
    ]
    assert deaths_with_habits(actor=make_user("analyst", north), source="field") == northern
    assert deaths_with_habits(actor=None, source="field", areas=[north]) == northern
    assert deaths_with_habits(actor=None, source="field", areas=[]) == []
    with pytest.raises(PermissionDenied):
        deaths_with_habits(actor=coders[0], source="field")
    account = command("estimate_risks", *RANGES)["account"]
    assert {row["group"]: row["people"] for row in account} == {
        "Used: died of the cause": 1,
        "Left out: smoking not recorded": 1,
    }


def test_a_saved_result_holds_the_risks_for_a_study(command, write):
    result = command("estimate_risks", write(DEATHS + "M,50,C34,pipe\n"), *RANGES, "--save", "Ours")
    analysis = Analysis.objects.get(pk=result["id"], name="Ours")
    [row] = analysis.outcome["study_tables"]["relative_risks"]
    assert (row["sex"], row["icd10"], row["ever"]) == ("male", "C33-C34", pytest.approx(6))


def test_many_faults_are_cut_short_on_the_terminal_only(command, write, capsys):
    result = command("estimate_risks", write(DEATHS + "M,50,C34,yes\n" * 25), *RANGES)
    shown = capsys.readouterr().err.splitlines()
    assert (len(shown), len(result["rejected_rows"])) == (11, 25)
    assert "15 more faults" in shown[-1]


def test_a_faulty_option_is_named(command):
    with pytest.raises(CommandError, match=r"^--cause: "):
        command("estimate_risks", "--cause", "lung cancer", "--reference", "V01-Y89")
