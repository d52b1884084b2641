from django.apps import AppConfig

from core.roles import Permission
from core.web.navigation import NavItem


class CostingConfig(AppConfig):
    name = "costing"
    navigation = [NavItem("Studies", "costing:studies", Permission.RUN_STUDIES)]
