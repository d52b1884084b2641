import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from costing.studies.actions import create_study
from tests.costing.builders import files
from tests.factories import make_area


@pytest.fixture
def uploads():
    def as_uploads(named):
        return [SimpleUploadedFile(file.name, file.data) for file in named]

    return as_uploads


@pytest.fixture
def add_deaths(command, write):
    """Import men's lung-cancer deaths at 50-54 in 2020 to the source `register`."""

    def add(area, deaths):
        table = write(f"year,sex,age,icd10,deaths,area\n2020,male,50-54,C34,{deaths},{area.code}\n")
        assert command("import_deaths", table, "--source", "register")["rejected"] == 0

    return add


@pytest.fixture
def north(db):
    return make_area("north")


@pytest.fixture
def south(db):
    return make_area("south")


@pytest.fixture
def study_by(north, south, add_deaths, run_jobs):
    """Run the base study, whose SAF is one half, on 10 northern and 30 southern deaths."""
    add_deaths(make_area("village", parent=north), 10)
    add_deaths(south, 30)

    def run_study(actor, **choices):
        with run_jobs():
            run = create_study(actor=actor, files=files(), mortality_source="register", **choices)
        return type(run).objects.get(pk=run.pk)

    return run_study
