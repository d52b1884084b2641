"""Synthetic records, made through the product's own write functions."""

from datetime import date
from itertools import count

from core.accounts.people import add_user
from core.ages import parse_age
from core.areas.tree import create_area
from va_field.reports.actions import submit_report
from va_field.reports.submissions import Submission

PASSWORD = "a synthetic password"
_numbers = count(1)


def make_area(code=None, parent=None, area_type=""):
    code = code or f"A{next(_numbers)}"
    return create_area(
        actor=None, code=code, name=f"Area {code}", parent=parent, area_type=area_type
    )


def make_user(role, area=None, username=None, **more):
    username = username or f"{role}-{next(_numbers)}"
    return add_user(actor=None, username=username, password=PASSWORD, role=role, area=area, **more)


def make_submission(age="58", **fields):
    defaults = {
        "id": f"report-{next(_numbers)}",
        "sex": "male",
        "date_of_death": date(2024, 3, 14),
        "narrative": "He coughed for six months, lost weight, and at the end coughed up blood.",
    }
    return Submission(age=parse_age(age), **defaults | fields)


def make_report(interviewer=None, **fields):
    """Submit a report in the source `field`. Repeat its `id` and interviewer to edit it."""
    actor = interviewer or make_user("interviewer")
    return submit_report(actor=actor, submission=make_submission(**fields)).report
