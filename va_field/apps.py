from django.apps import AppConfig

from core.roles import Permission
from core.web.navigation import NavItem


class FieldConfig(AppConfig):
    name = "va_field"
    navigation = [
        NavItem("My reports", "va_field:reports", Permission.SUBMIT_REPORTS),
        NavItem("Field work", "va_field:progress", Permission.SUPERVISE_FIELDWORK),
    ]

    def ready(self) -> None:
        from core.signals import credentials_wanted
        from va_field.odk.collect.devices import first_address
        from va_field.signals import report_stored
        from va_field.supervision.duplicates import count_the_reported

        report_stored.connect(count_the_reported)
        credentials_wanted.connect(first_address)
