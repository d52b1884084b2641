import segno
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from core.access import SignedInRequest, requires
from core.roles import Permission
from core.web.pagination import page_of
from va_field.odk.collect.devices import enrol_device, interviewers_of, settings_code
from va_field.odk.collect.protocol import absolute
from va_field.odk.collect.submissions import try_again, with_problems

SUPERVISE = Permission.SUPERVISE_FIELDWORK


@requires(Permission.SUBMIT_REPORTS, SUPERVISE)
def collect(request: SignedInRequest) -> HttpResponse:
    context = {"page": page_of(request, interviewers_of(request.user))}
    if request.user.can(SUPERVISE):
        problems = with_problems(request.user)
        held = problems.filter(held=True).count()
        return render(
            request,
            "va_field/odk/collect/collect.html",
            context | {"supervises": True, "held": held, "has_problems": problems.exists()},
        )
    return render(request, "va_field/odk/collect/collect.html", context)


@requires(Permission.SUBMIT_REPORTS, SUPERVISE)
@require_POST
def code(request: SignedInRequest, pk: int) -> HttpResponse:
    interviewer, path = enrol_device(actor=request.user, interviewer_id=pk)
    url = absolute(request, path)
    image = segno.make_qr(settings_code(url, interviewer)).png_data_uri(scale=5)
    context = {"interviewer": interviewer, "url": url, "image": image}
    return render(request, "va_field/odk/collect/code.html", context)


@requires(SUPERVISE)
def problems(request: SignedInRequest) -> HttpResponse:
    page = page_of(request, with_problems(request.user))
    return render(request, "va_field/odk/collect/problems.html", {"page": page})


@requires(SUPERVISE)
@require_POST
def retry(request: SignedInRequest, pk: int) -> HttpResponse:
    instance = try_again(actor=request.user, pk=pk)
    if instance.held:
        messages.error(request, f"It is still held. {instance.problem}")
    else:
        messages.success(request, "The submission is stored.")
    return redirect("va_field:collect_problems")
