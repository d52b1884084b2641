from django.apps import AppConfig

from core.roles import Permission
from core.web.navigation import NavItem


class FieldConfig(AppConfig):
    name = "va_field"
    navigation = [
        NavItem("My reports", "va_field:reports", Permission.SUBMIT_REPORTS),
        NavItem(
            "Field work",
            "va_field:progress",
            Permission.SUPERVISE_FIELDWORK,
            also=(
                "/import/",
                "/collect/",
                "/tablets/",
                "/reports/",
                "/coding/field-quality/",
                "/coding/ratings/",
            ),
        ),
    ]

    def ready(self) -> None:
        from core.signals import credentials_wanted
        from va_field.intake.matches import forget_addresses
        from va_field.odk.collect.devices import first_address
        from va_field.signals import erasing_deaths, report_stored
        from va_field.supervision.duplicates import count_the_reported

        report_stored.connect(count_the_reported)
        erasing_deaths.connect(forget_addresses)
        credentials_wanted.connect(first_address)
