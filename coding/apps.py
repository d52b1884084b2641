from django.apps import AppConfig

from core.roles import Permission
from core.web.navigation import NavItem


class CodingConfig(AppConfig):
    name = "coding"
    navigation = [
        NavItem("Worklist", "coding:worklist", Permission.CODE_DEATHS),
        NavItem("Practice", "coding:practice", Permission.CODE_DEATHS),
        NavItem("Feedback", "coding:feedback", Permission.SUBMIT_REPORTS),
        NavItem("Coordination", "coding:overview", Permission.COORDINATE_CODING),
    ]

    def ready(self) -> None:
        from coding.workflow.cases import coding_so_far, follow_deaths, follow_languages, open_cases
        from coding.workflow.erasure import being_coded, erase_coding, records_to_trace
        from coding.workflow.uncodable import resume_recalled
        from core.signals import death_records_wanted
        from va_field.signals import (
            coded_version_wanted,
            deaths_moved,
            erasing_deaths,
            languages_named,
            report_recalled,
            report_stored,
            unfinished_work_wanted,
        )

        report_stored.connect(open_cases)
        report_recalled.connect(resume_recalled)
        coded_version_wanted.connect(coding_so_far)
        deaths_moved.connect(follow_deaths)
        languages_named.connect(follow_languages)
        erasing_deaths.connect(erase_coding)
        unfinished_work_wanted.connect(being_coded)
        death_records_wanted.connect(records_to_trace)
