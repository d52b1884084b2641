from django.apps import AppConfig
from django.db.models.signals import post_migrate

from core.roles import Permission
from core.web.navigation import NavItem


class CoreConfig(AppConfig):
    name = "core"
    navigation = [NavItem("Audit trail", "core:audit", Permission.MANAGE_PROGRAMME)]

    def ready(self) -> None:
        from django.contrib.auth.signals import user_logged_in

        from core.accounts.sessions import stamp
        from core.audit.triggers import install_triggers

        user_logged_in.connect(stamp)
        post_migrate.connect(install_triggers, sender=self)
