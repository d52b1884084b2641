from django.db import Error, connection
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect, render

from core.access import SignedInRequest, public, requires
from core.web.navigation import menu_of


@requires()
def home(request: SignedInRequest) -> HttpResponse:
    menu = menu_of(request.user)
    return redirect(menu[0].url if menu else "core:account")


@public
def api_docs(request: HttpRequest) -> HttpResponse:
    return render(request, "core/web/api_docs.html")


@public
def healthz(request: HttpRequest) -> HttpResponse:
    try:
        with connection.cursor() as cursor:
            cursor.execute("SELECT 1")
    except Error:
        return JsonResponse({"status": "failing"}, status=503)
    return JsonResponse({"status": "ok"})
