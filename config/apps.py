from django.apps import AppConfig

from core.roles import Permission
from core.web.navigation import NavItem


class CausewayConfig(AppConfig):
    name = "config"
    navigation = [
        NavItem("Administration", "administration:checklist", Permission.MANAGE_PROGRAMME)
    ]

    def ready(self) -> None:
        import config.celery  # noqa: F401
