from django.core.exceptions import ValidationError
from django.db import transaction

from core.access import require_in
from core.audit import audit
from core.errors import Refusal
from core.models import Programme, User
from core.roles import Permission


@transaction.atomic
def change_settings(*, actor: User | None, **settings: object) -> Programme:
    require_in(actor, Permission.MANAGE_PROGRAMME, None)
    programme = Programme.current()
    for name, value in settings.items():
        cleared = value == "" and Programme._meta.get_field(name).null
        setattr(programme, name, None if cleared else value)
    try:
        programme.clean_fields()
    except ValidationError as error:
        name, messages = next(iter(error.message_dict.items()))
        raise Refusal(
            "{setting}: {problem}",
            code="invalid_setting",
            field=name,
            setting=name,
            problem=messages[0],
        ) from error
    if settings:
        programme.save()
        audit(actor, "programme.changed", programme, **settings)
    return programme
