"""The question that comes before a step that cannot be undone."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

ASK = "ask"


def confirmation(
    request: HttpRequest, *, question: str, consequences: list[str], button: str, back: str
) -> HttpResponse | None:
    """A page that asks, or None if the step is to be taken. Check the actor's rights first.

    The page's form must carry `<input type="hidden" name="ask">`. The answer posts the same fields
    without it, as do programs written against the route. Never use it for a form with a password.
    """
    if ASK not in request.POST:
        return None
    fields = [
        (name, value)
        for name, values in request.POST.lists()
        if name not in (ASK, "csrfmiddlewaretoken")
        for value in values
    ]
    context = {"question": question, "consequences": consequences, "button": button, "back": back}
    return render(request, "core/web/confirmation.html", context | {"fields": fields})
