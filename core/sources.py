import re

from django.db import transaction

from core.audit import audit
from core.errors import Refusal, quoted
from core.models import DEFAULT_SOURCE, Source, User


def find_source(name: str) -> Source:
    name = name.strip().lower()
    if name == DEFAULT_SOURCE:
        return Source.objects.get_or_create(name=name)[0]
    if source := Source.objects.filter(name=name).first():
        return source
    raise Refusal(
        "There is no source named {name}. Import its deaths first, or choose from: {sources}.",
        code="unknown_source",
        field="source",
        name=quoted(name),
        sources=", ".join(source_names()),
    )


def source_names() -> list[str]:
    others = Source.objects.exclude(name=DEFAULT_SOURCE).values_list("name", flat=True)
    return [DEFAULT_SOURCE, *others]


@transaction.atomic
def ensure_source(*, actor: User | None, name: str) -> Source:
    name = name.strip().lower()
    if not re.fullmatch(r"[a-z0-9][a-z0-9_-]{0,49}", name):
        raise Refusal(
            "{name} cannot name a source. Use up to 50 letters, digits, - and _.",
            code="invalid_source_name",
            field="source",
            name=quoted(name),
        )
    source, created = Source.objects.get_or_create(name=name)
    if created:
        audit(actor, "source.created", source, name=name)
    return source
