"""Loads the synthetic programme, with its re-interviews and its deaths still to visit."""

from collections.abc import Callable, Sequence
from dataclasses import fields, replace
from random import Random

from django.db import transaction

from coding.models import Case
from config.demo.deaths import PEOPLE, YEAR, SyntheticDeath, retold, synthetic_deaths
from config.demo.practice import add_practice_cases
from config.demo.reviews import code_cases
from core.accounts.people import add_user, generate_password
from core.ages import STANDARD_BANDS
from core.areas.tree import create_area
from core.jobs import run_here
from core.models import DEFAULT_SOURCE, Area, Source, User
from core.programme import change_settings
from core.sources import find_source
from core.tables import NamedBytes
from core.tables.writer import csv_lines
from costing.inputs.example import example_files
from costing.studies.actions import create_study
from mortality.imports.counts import import_population
from mortality.releases.snapshots import create_release
from mortality.tabulation.settings import TableSettings
from va_field.models import Interview, InterviewState
from va_field.reinterviews.allocation import allocate_reinterviews
from va_field.reinterviews.draws import draw_reinterviews
from va_field.reports.actions import first_interviews, store_reports
from va_field.reports.submissions import Particulars
from va_field.reports.versions import add_versions
from va_field.supervision.duplicate_scan import scan

STILL_TO_VISIT = 16
REPEATS_STILL_TO_DO = 8
ABOUT_THE_PERSON = ("deceased_name", "sex", "age_group", "age", "area", "date_of_death", "smoking")
SEED = 2024
DISTRICTS = {
    "North": {"Highlands": "rural", "Lakeside": "rural", "Market Town": "urban"},
    "South": {"Delta": "rural", "Plains": "rural", "Port City": "urban"},
}
STAFF = ["supervisor", "physician1", "physician2", "physician3", "physician4"]


def register(source: Source, deaths: Sequence[SyntheticDeath]) -> None:
    """The first is registered twice, for the supervisor to find."""
    registered = [
        Particulars(**{f.name: getattr(death.submission, f.name) for f in fields(Particulars)})
        for death in deaths
    ]
    twice = replace(registered[0], id=f"{registered[0].id}-again", interviewer=None)
    first_interviews(source, [*registered, twice], InterviewState.TO_DO)
    scan(limit=len(registered) + 1)


def reinterview(random: Random, deaths: Sequence[SyntheticDeath]) -> None:
    draw_reinterviews()
    allocate_reinterviews()
    by_id = {death.submission.id: death for death in deaths}
    repeats = Interview.objects.filter(is_reinterview=True).select_related("death").order_by("pk")
    sent = []
    for interview in repeats[REPEATS_STILL_TO_DO:]:
        death = by_id[interview.death.external_id]
        person = {k: v for k, v in death.submission.answers.items() if k in ABOUT_THE_PERSON}
        told = retold(random, death.illness, person)
        sent.append((interview, replace(told, area=death.submission.area)))
    add_versions(actor=None, sent=sent)


STAFF += ["coordinator", "analyst", "researcher", "administrator"]


def load_demo(progress: Callable[[str], None]) -> list[dict[str, str]]:
    """Load the programme unless it is there, and give its accounts new passwords."""
    if not User.objects.exists():
        _load(progress)
    accounts = []
    for user in User.objects.filter(is_active=True).order_by("pk"):
        password = generate_password()
        user.set_password(password)
        user.save(update_fields=["password"])
        role = user.held_grants[0].role
        accounts.append({"username": user.username, "role": role, "password": password})
    return accounts


@transaction.atomic
def _load(progress: Callable[[str], None]) -> None:
    random = Random(SEED)
    progress("Adding synthetic areas, people and population…")
    change_settings(actor=None, name="Synthetic demo programme")
    interviewers = _districts_with_interviewers()
    staff = {username: _account(username) for username in STAFF}
    source = find_source(DEFAULT_SOURCE)
    _add_population(source, list(interviewers))

    progress("Recording and coding synthetic deaths…")
    deaths = synthetic_deaths(random, interviewers)
    register(source, deaths[:STILL_TO_VISIT])
    reported = [death.submission for death in deaths[STILL_TO_VISIT:]]
    store_reports(actor=None, source=source, submissions=reported)
    reinterview(random, deaths)
    illness_of = {death.submission.id: death.illness for death in deaths}
    cases = Case.objects.select_related("interview__death").order_by("pk")
    code_cases(
        random,
        [(case, illness_of[case.interview.death.external_id]) for case in cases],
        [user for username, user in staff.items() if username.startswith("physician")],
    )
    add_practice_cases(staff["coordinator"])

    progress("Freezing a release and running a cost study…")
    table = TableSettings(year=YEAR, by=("sex", "cause"), causes="who-va-2022", standard="who")
    create_release(actor=staff["analyst"], name=f"Synthetic causes of death {YEAR}", settings=table)
    run_here(create_study(actor=staff["analyst"], files=example_files(YEAR), redistribute=True).job)


def _districts_with_interviewers() -> dict[Area, User]:
    country = create_area(actor=None, code="DEMO", name="Synthetic country")
    interviewers: dict[Area, User] = {}
    for number, (name, districts) in enumerate(DISTRICTS.items()):
        province = create_area(actor=None, code=name[0], name=name, parent=country)
        pair = [_account(f"interviewer{2 * number + n}", province) for n in (1, 2)]
        for n, (district, area_type) in enumerate(districts.items()):
            area = create_area(
                actor=None,
                code=f"{province.code}{n + 1}",
                name=district,
                parent=province,
                area_type=area_type,
            )
            interviewers[area] = pair[n % 2]
    return interviewers


def _account(username: str, area: Area | None = None) -> User:
    role = username.rstrip("1234")
    # A physician with no password is given no case.
    password = generate_password() if role == "physician" else None
    return add_user(actor=None, username=username, password=password, role=role, area=area)


def _add_population(source: Source, districts: list[Area]) -> None:
    rows = [
        (YEAR, area.code, sex, band.label, people)
        for area in districts
        for sex in ("male", "female")
        for band, people in zip(STANDARD_BANDS, PEOPLE, strict=True)
    ]
    text = "".join(csv_lines(["year", "area", "sex", "age", "population"], rows))
    file = NamedBytes("synthetic_population.csv", text.encode())
    import_population(actor=None, file=file, source_name=source.name)
