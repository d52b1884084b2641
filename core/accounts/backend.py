from django.contrib.auth.backends import ModelBackend
from django.db.models import OuterRef, Subquery
from django_otp.plugins.otp_totp.models import TOTPDevice

from core.models import Programme, User
from core.models.people import SessionRules


class Backend(ModelBackend):
    def get_user(self, user_id: int) -> User | None:
        """Reads the session's rules in the same query, so that they cost a page nothing."""
        user = (
            User.objects.filter(pk=user_id, is_active=True)
            .annotate(
                idle=Subquery(Programme.objects.values("idle_minutes")),
                required=Subquery(Programme.objects.values("require_two_factor")),
                device=Subquery(TOTPDevice.objects.filter(user=OuterRef("pk")).values("pk")[:1]),
            )
            .order_by("pk")
            .first()
        )
        if user:
            minutes = user.idle or Programme().idle_minutes
            user.session_rules = SessionRules(60 * minutes, bool(user.required), user.device)
        return user
