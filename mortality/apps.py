from django.apps import AppConfig

from core.roles import Permission
from core.web.navigation import NavItem


class MortalityConfig(AppConfig):
    name = "mortality"
    navigation = [NavItem("Mortality", "mortality:table", Permission.VIEW_TABLES)]
