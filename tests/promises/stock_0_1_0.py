"""Made the fixtures in `0.1.0/`, once. It is kept to show what they hold.

Its imports are those of release 0.1.0 (commit b7ff17e): never update them. It was run in a copy
of that commit, with an empty PostgreSQL database:

    PYTHONPATH=$PWD python PATH/TO/stock_0_1_0.py postgres://USER@127.0.0.1/EMPTY
"""

import inspect
import json
import lzma
import os
import pkgutil
import re
import shutil
import subprocess
import sys
import tarfile
import tempfile
from datetime import timedelta
from importlib import import_module
from io import BytesIO
from itertools import count
from pathlib import Path
from unittest.mock import patch

import django

HERE = Path(__file__).resolve().parent
FIXTURES = HERE / "0.1.0"

OFFERED = [
    *("costing.engine", "mortality.statistics", "mortality.tabulation"),
    *("core.tables", "core.ages", "coding.deciding"),
    "va_field.figures",  # The docs name this module, and nothing in it.
]
# What the docs name outside those modules, or inside them but not as a function or class.
DOCUMENTED = [
    "coding.cases:open_cases",
    "coding.final_causes:with_final_causes",
    "core.errors:Refusal",
    "core.access:public",
    "core.access:requires",
    "core.api.access:can",
    *(f"core.tables.cells:{name}" for name in ("count", "date", "number", "percent")),
    "costing.methods.method:Method",
    "mortality.death_tables:death_cells",
    "va_field.models:is_counted",
    "va_field.signals:report_stored",
]


def offered_names():
    from interface import members

    modules, names = [], list(DOCUMENTED)
    for root in map(import_module, OFFERED):
        below = pkgutil.walk_packages(getattr(root, "__path__", []), f"{root.__name__}.")
        modules += [root, *(import_module(each.name) for each in below)]
    for module in modules:
        names += [
            f"{module.__name__}:{name}"
            for name, thing in vars(module).items()
            if name in getattr(module, "__all__", ())
            or (
                not name.startswith("_")
                and (inspect.isclass(thing) or inspect.isfunction(inspect.unwrap(thing)))
                and thing.__module__ == module.__name__
            )
        ]
    for page in Path().rglob("*.md"):
        for module, imported in re.findall(r"from ([\w.]+) import (.+)", page.read_text()):
            if module != "pathlib":
                names += [f"{module}:{name}" for name in imported.split(", ")]
    for name in list(names):
        if inspect.isclass(cls := pkgutil.resolve_name(name)):
            names += [f"{name}.{each}" for each in members(cls) if callable(getattr(cls, each))]
    return sorted({*names, *(f"{module.__name__}:" for module in modules)})


def describe_interface():
    import interface

    names = offered_names()
    described = {
        kind: getattr(interface, kind)()
        for kind in ("commands", "routes", "api", "tasks", "models")
    }
    described["python"] = interface.python_names(names)
    assert list(described["python"]) == names
    sections = [
        f'"{kind}": {{\n'
        + ",\n".join(f"{json.dumps(name)}: {json.dumps(parts[name])}" for name in sorted(parts))
        + "\n}"
        for kind, parts in described.items()
    ]
    (FIXTURES / "interface.json").write_text("{\n" + ",\n".join(sections) + "\n}\n")


def command(*arguments):
    from answers import run

    result = run(*arguments, "--format", "json")
    assert "refused" not in result, result
    assert not result.get("rejected"), result
    return result


def load(kind, text, *options):
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, f"synthetic_{kind}.csv")).write_text(text)
        command(f"import_{kind}", path, *options)


def registry(year):
    """A tidy source, on which no later correction of method has any bearing."""
    bands = ["0", "1-4", *(f"{age}-{age + 4}" for age in range(5, 85, 5)), "85+"]
    cells = [
        (f"{year},{area},{sex},{band}", n, 2 * a + s)
        for a, area in enumerate(("N1", "S3"))
        for s, sex in enumerate(("female", "male"))
        for n, band in enumerate(bands)
    ]
    deaths = "year,area,sex,age,icd10,deaths\n" + "".join(
        f"{cell},{code},{round(share * (1.42**n + 9 * (n == 0)) * (1 + more / 7)) + 1}\n"
        for cell, n, more in cells
        for code, share in {"J18": 0.5, **({"I21": 0.7, "C34": 0.15} if n > 6 else {})}.items()
    )
    people = "".join(f"{cell},{2000 if n == 0 else 9000 - 390 * n}\n" for cell, n, _ in cells)
    return deaths, "year,area,sex,age,population\n" + people


def stock_programme():
    """The demo in small, with its release and study; then what the demo lacks."""
    from va_field.attachments import attach_file

    from config.demo import programme
    from core.models import User
    from va_field.models import Instance, Report

    every = programme.synthetic_deaths
    with (
        patch.object(programme, "synthetic_deaths", lambda *given: every(*given)[::32]),
        patch.object(programme, "STILL_TO_VISIT", 2),
    ):
        command("programme", "--name", "Synthetic")
        programme._load(print)
    interview = Report.objects.earliest("pk").interview
    photo = BytesIO(b"\x89PNG\r\n synthetic")
    attach_file(actor=None, interview=interview, name="certificate.png", stream=photo)
    # All that 0.1.0 kept of an interview that was refused in ODK Collect.
    sender = User.objects.get(username="interviewer1")
    Instance.objects.create(
        instance_id="refused", first_id="refused", sha256="0" * 64, xml=b"", sent_by=sender
    )
    deaths, population = registry(2024)
    load("deaths", deaths, "--source", "registry")
    load("population", population, "--source", "registry")
    load("cause_list", "cause,title,icd10\nheart,Heart,I20-I25\n", "--name", "heart")
    table = ("--source", "registry", "--year", 2024, "--by", "sex,cause", "--standard", "who")
    command("publish_release", command("create_release", "Synthetic registry", *table)["id"])


def stock_jobs():
    """One finished job or more of each kind, and some that wait. Returns questions about each."""
    from costing.analyses.starting import start_analysis
    from costing.engine.example import example_files
    from costing.methods.writing import csv_files
    from django.core.files.uploadedfile import SimpleUploadedFile
    from mortality.exports.storing import start_export
    from mortality.uploads.changes import confirm_upload, start_upload
    from va_field.uploads.changes import uploading

    from core.jobs import run_here
    from core.models import User
    from costing.methods import find_method
    from costing.studies import create_study
    from costing.tasks import build_mortality_table
    from mortality.exports.orders import Order
    from mortality.tabulation.settings import TableSettings

    analyst, researcher, supervisor = (
        User.objects.get(username=name) for name in ("analyst", "researcher", "supervisor")
    )

    def study(**deaths_from):
        run = create_study(actor=analyst, files=example_files(2024), **deaths_from)
        return run.job, [f"analyst study-runs/{run.pk}/"]

    def analysis(name, own_deaths=False):
        method = find_method(name)
        files = csv_files(method, method.example())
        if own_deaths:
            files = [file for file in files if file.name != "deaths.csv"]
        started = start_analysis(actor=analyst, method=name, files=files)
        return started.job, [f"analyst analyses/{started.pk}/"]

    def export(actor, kind, **settings):
        made = start_export(actor=actor, order=Order(kind=kind, settings=TableSettings(**settings)))
        path = f"{actor.username} mortality/exports/{made.pk}/"
        return made.job, [path, f"{path}file/"]

    def deaths_upload(source, confirmed):
        file = SimpleUploadedFile("synthetic.csv", f"{registry(2023)[0]}2023,N1,?,x,y,z\n".encode())
        upload = start_upload(actor=analyst, kind="deaths", file=file, source=source)
        if confirmed:
            run_here(upload.job)
            upload = confirm_upload(actor=analyst, upload=upload)
        table = [f"causeway mortality_table --source {source} --by cause"] * confirmed
        return upload.job, [f"analyst mortality/uploads/{upload.pk}/", *table]

    def reports_upload(source, confirmed):
        rows = "id,sex,age,date_of_death,area,narrative\n"
        rows += "u1,male,58,2024-03-14,N1,Synthetic: he coughed.\nu2,male,old,2024-03-15,N1,Fever\n"
        file = SimpleUploadedFile("synthetic.csv", rows.encode())
        upload = uploading.start(actor=supervisor, file=file, options={"source": source})
        if confirmed:
            run_here(upload.job)
            upload = uploading.confirm(actor=supervisor, upload=upload)
        table = [f"causeway mortality_table --source {source} --by sex"] * confirmed
        return upload.job, [f"supervisor report-uploads/{upload.pk}/", *table]

    done = [analysis("area_rates"), export(analyst, "table", source="registry", by=("cause",))]
    for job, _ in done:
        run_here(job)
    half_done = study()
    build_mortality_table(str(half_done[0].pk), 0)
    # Only a large upload is given a job. Each has its own source, so jobs may run in any order.
    with patch("core.uploads.JOB_FROM_BYTES", 0):
        queued = [
            half_done,
            study(mortality_source="registry"),
            study(mortality_release="Synthetic registry"),
            analysis("doll_peto"),
            analysis("risks", own_deaths=True),
            export(analyst, "table", source="registry", by=("sex", "age")),
            export(researcher, "records", year=2024),
            *(deaths_upload(f"counts-{n}", confirmed=n) for n in (0, 1)),
            *(reports_upload(f"reports-{n}", confirmed=n) for n in (0, 1)),
        ]
    return [[question for _, asked in jobs for question in asked] for jobs in (done, queued)]


def questions():
    from coding.models import Case
    from mortality.models import Release
    from va_field.models import Attachment

    attachment = Attachment.objects.get()
    releases = [str(each.pk) for each in Release.objects.order_by("name")]
    case = Case.objects.get(interview=attachment.interview)
    return [
        *(f"causeway {line}" for line in ("programme", "list_releases", "agreement_report")),
        *(f"causeway verify_release {release}" for release in releases),
        "causeway mortality_table --by sex,cause --causes who-va-2022 --standard who",
        "causeway mortality_table --source registry --by area,age",
        "causeway mortality_table --source registry --by cause --causes heart --public",
        "causeway life_table --source registry --year 2024",
        *(f"administrator {path}/" for path in ("me", "areas")),
        *(f"supervisor {path}/" for path in ("reports", "fieldwork/deaths", "fieldwork/progress")),
        f"supervisor reports/{attachment.interview.uuid}/",
        *(f"coordinator coordination/{path}/" for path in ("cases", "agreement", "physicians")),
        f"coordinator coordination/cases/{case.uuid}/",
        f"coordinator coordination/cases/{case.uuid}/media/{attachment.sha256}/",
        "coordinator training/cases/",
        "analyst mortality/table.csv?source=registry&by=sex,cause",
        "analyst mortality/quality/?source=registry",
        "analyst mortality/releases/",
        *(
            f"analyst mortality/releases/{release}/{path}"
            for release in releases
            for path in ("", "table/", "verification/")
        ),
        *(f"analyst {path}/" for path in ("studies", "studies/1", "study-runs/1", "analyses")),
        "analyst study-runs/1/csv/",
    ]


def new_work():
    """Files, and the commands that are given them, so that those keep their JSON keys too."""
    person = "male,58,2024-03-14,N1"
    files = {
        "areas.csv": "code,name,parent\nN4,Synthetic hills,N\nN5,Nowhere,X\n",
        "deaths.csv": "year,sex,age,icd10,deaths\n2022,male,0+,I21,7\n2022,male,0+,C34,many\n",
        "people.csv": "year,sex,age,population\n2022,male,0+,900\n2022,female,0+,many\n",
        "list.csv": "cause,title,icd10\nlung,Lung,C33-C34\n",
        "reports.csv": f"id,sex,age,date_of_death,area,narrative\nn1,{person},Synthetic cough\n",
    }
    for path in Path("examples/china_mortality").glob("*.csv"):
        files[f"study/{path.name}"] = path.read_text()
    lines = [
        "import_areas areas.csv",
        "import_deaths deaths.csv --source new",
        "import_population people.csv --source new",
        "import_cause_list list.csv --name lung",
        "import_reports reports.csv",
        "export table table.csv --source new --by cause",
        "cost_study study",
        "analyse doll_peto --example tables",
        "analyse doll_peto tables",
    ]
    return {"files": files, "new": [f"causeway {line}" for line in lines]}


def stock(home):
    from answers import STORED_AT, clock
    from core.tokens import issue_token
    from django.db import connection

    from core.models import User

    ticks = count()
    with clock(lambda: STORED_AT + timedelta(seconds=next(ticks))):
        stock_programme()
        done, queued = stock_jobs()
        names = ("administrator", "supervisor", "coordinator", "analyst", "researcher")
        users = User.objects.filter(username__in=names)
        tokens = {user.username: issue_token(actor=None, user=user).secret for user in users}
        waiting = [each for each in queued if not re.search("^causeway|/file/$", each)]
        asked = {"tokens": tokens, "stored": questions() + done + waiting, "finished": queued}
        command("backup", home.parent / "backup")
    with connection.cursor() as cursor:
        cursor.execute("VACUUM")
    connection.close()
    return asked | new_work()


def causeway(home, *arguments, **environment):
    environment = os.environ | {"CAUSEWAY_HOME": str(home)} | environment
    subprocess.run([sys.executable, "manage.py", *map(str, arguments)], env=environment, check=True)


def anonymous(member):
    return member.replace(uid=0, gid=0, uname="", gname="", mtime=0, deep=False)


def main(scratch, postgres_url):
    (home := scratch / "home").mkdir()
    (home / "secret_key").write_text("synthetic: the key of a test fixture, which guards nothing")
    os.environ.update(CAUSEWAY_HOME=str(home), DJANGO_SETTINGS_MODULE="config.settings")
    django.setup()
    from core import version

    assert version.VERSION == "0.1.0"
    assert Path(version.__file__).is_relative_to(Path.cwd())
    FIXTURES.mkdir()
    describe_interface()
    asked = stock(home)
    shutil.copyfile(scratch / "backup", FIXTURES / "backup")
    with tarfile.open(FIXTURES / "home.tar.xz", "w:xz") as tar:
        for name in ("causeway.sqlite3", "media", "secret_key"):
            tar.add(home / name, name, filter=anonymous)

    (exchange := scratch / "answers.json").write_text(json.dumps(asked | {"opening": []}))
    script = f"import runpy; runpy.run_path('{HERE}/answers.py')['main']('{exchange}')"
    causeway(shutil.copytree(home, scratch / "copy"), "shell", "-v0", "-c", script)
    given = json.loads(exchange.read_text())
    assert all(state == "done" for state, _ in given["jobs"].values()), given["jobs"]
    for question, answer in (given["stored"] | given["finished"] | given["new"]).items():
        assert "refused" not in answer, (question, answer)
    kept = {key: given[key] for key in ("rows", "stored", "jobs", "finished", "new")}
    document = json.dumps(kept | {key: asked[key] for key in ("tokens", "files")})
    (FIXTURES / "answers.json.xz").write_bytes(lzma.compress(document.encode()))

    causeway(scratch / "server", "restore", scratch / "backup", DATABASE_URL=postgres_url)
    options = ["--no-owner", "--no-privileges", "--rows-per-insert=1000"]
    dump = subprocess.check_output(["pg_dump", *options, postgres_url], text=True)
    # Without psql's own commands, and the settings that not every version of the server has.
    dump = re.sub(r"(?m)^(\\(un)?restrict |SET \w+_timeout ).*\n", "", dump)
    (FIXTURES / "postgresql.sql.xz").write_bytes(lzma.compress(dump.encode()))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder), sys.argv[1])
