"""Which part of the manual explains each page of the portal."""

from django.http import HttpRequest

from config.manual.pages import HOME, url_of
from core.roles import Permission

# By URL name: a page under docs/, and the anchor of a heading in it.
GUIDES = {
    "core:sign_in": "guides/signing-in#sign-in",
    "core:sign_in_code": "guides/signing-in#sign-in",
    "core:forgotten_password": "guides/signing-in#if-you-cannot-sign-in",
    "core:set_password": "guides/signing-in#choose-your-password",
    "core:account": "guides/signing-in#look-after-your-account",
    "core:two_factor": "guides/signing-in#turn-on-two-factor-sign-in",
    "va_field:tablet": "guides/interviewers",
    "va_field:reports": "guides/supervisors#reading-and-returning-a-report",
    "va_field:edit_report": "guides/interviewers#read-and-correct-your-reports",
    "va_field:new_report": "guides/interviewers#type-in-a-narrative-from-paper",
    "coding:feedback": "guides/interviewers#learn-from-the-physicians-ratings",
    "va_field:progress": "guides/supervisors#progress",
    "va_field:register_death": "guides/supervisors#registering-deaths",
    "va_field:import_death_list": "guides/supervisors#registering-deaths",
    "va_field:deaths": "guides/supervisors#assigning",
    "va_field:report": "guides/supervisors#reading-and-returning-a-report",
    "va_field:return_report": "guides/supervisors#reading-and-returning-a-report",
    "va_field:returned_report": "guides/supervisors#reading-and-returning-a-report",
    "va_field:report_version": "guides/supervisors#reading-and-returning-a-report",
    "va_field:accounts_waiting": "guides/supervisors#when-two-interviewers-visited",
    "va_field:accounts": "guides/supervisors#when-two-interviewers-visited",
    "va_field:duplicates": "guides/supervisors#duplicates",
    "va_field:duplicate": "guides/supervisors#duplicates",
    "va_field:reinterviews": "guides/supervisors#re-interviews",
    "va_field:assign_reinterview": "guides/supervisors#re-interviews",
    "coding:field_quality": "guides/supervisors#checking-quality",
    "coding:pairs": "guides/supervisors#checking-quality",
    "coding:pair": "guides/supervisors#checking-quality",
    "coding:copies": "guides/supervisors#checking-quality",
    "coding:ratings": "guides/supervisors#checking-quality",
    "coding:interviewer_ratings": "guides/supervisors#checking-quality",
    "va_field:strike_death": "guides/supervisors#striking-out",
    "va_field:withdrawals": "guides/supervisors#when-a-family-withdraws-consent",
    "va_field:erase_death": "guides/supervisors#when-a-family-withdraws-consent",
    "va_field:tablets": "guides/supervisors#when-a-tablet-is-lost",
    "va_field:uploads": "guides/supervisors#importing-interviews",
    "va_field:upload": "guides/supervisors#importing-interviews",
    "va_field:matching": "guides/supervisors#matching-unknown-names",
    "va_field:matches": "guides/supervisors#matching-unknown-names",
    "va_field:match": "guides/supervisors#matching-unknown-names",
    "va_field:placing": "guides/supervisors#placing-deaths-that-have-no-area",
    "va_field:refusals": "guides/supervisors#importing-interviews",
    "va_field:collect": "guides/supervisors#connecting-odk-or-kobo",
    "va_field:collect_code": "guides/supervisors#connecting-odk-or-kobo",
    "va_field:collect_problems": "guides/supervisors#connecting-odk-or-kobo",
    "va_field:connections": "guides/supervisors#connecting-odk-or-kobo",
    "va_field:connection_credentials": "guides/supervisors#connecting-odk-or-kobo",
    "va_field:forms": "guides/supervisors#uploading-a-questionnaire",
    "va_field:form_fields": "guides/supervisors#uploading-a-questionnaire",
    "coding:worklist": "guides/physicians#your-worklist",
    "coding:availability": "guides/physicians#your-worklist",
    "coding:review": "guides/physicians#code-a-case",
    "coding:message": "guides/physicians#code-a-case",
    "coding:hand_back": "guides/physicians#when-you-cannot-code-a-case",
    "coding:cannot_code": "guides/physicians#when-you-cannot-code-a-case",
    "coding:practice": "guides/physicians#practise",
    "coding:exercise": "guides/physicians#practise",
    "coding:overview": "guides/coordinators#clear-the-backlog",
    "coding:physicians": "guides/coordinators#manage-a-physicians-work",
    "coding:physician": "guides/coordinators#manage-a-physicians-work",
    "coding:agreement": "guides/coordinators#read-the-agreement",
    "coding:cases": "guides/coordinators#reopen-a-case",
    "coding:case": "guides/coordinators#reopen-a-case",
    "coding:case_language": "guides/coordinators#reopen-a-case",
    "coding:changes": "guides/coordinators#settle-a-changed-report",
    "coding:change": "guides/coordinators#settle-a-changed-report",
    "coding:completed_work": "guides/coordinators#pay-for-work",
    "coding:training": "guides/coordinators#train-physicians",
    "coding:training_results": "guides/coordinators#train-physicians",
    "coding:new_practice_case": "guides/coordinators#train-physicians",
    "coding:practice_case": "guides/coordinators#train-physicians",
    "mortality:algorithms": "guides/coordinators#compare-algorithms-with-the-physicians",
    "mortality:algorithm_upload": "guides/coordinators#compare-algorithms-with-the-physicians",
    "mortality:table": "guides/analysts#a-mortality-table",
    "mortality:uploads": "guides/analysts#upload-a-population-or-deaths",
    "mortality:upload": "guides/analysts#upload-a-population-or-deaths",
    "mortality:surveillance": "guides/analysts#upload-a-population-or-deaths",
    "mortality:quality": "guides/analysts#check-the-quality-of-the-data",
    "mortality:life_table": "guides/analysts#a-life-table",
    "mortality:cause_lists": "guides/analysts#group-causes-your-own-way",
    "mortality:cause_list": "guides/analysts#group-causes-your-own-way",
    "mortality:releases": "guides/analysts#freeze-and-publish-a-release",
    "mortality:new_release": "guides/analysts#freeze-and-publish-a-release",
    "mortality:release": "guides/analysts#freeze-and-publish-a-release",
    "mortality:compare_releases": "guides/analysts#freeze-and-publish-a-release",
    "mortality:exports": "guides/analysts#export-for-another-system",
    "mortality:new_export": "guides/analysts#export-for-another-system",
    "mortality:export": "guides/analysts#export-for-another-system",
    "mortality:who_answers": "guides/analysts#export-for-another-system",
    "costing:studies": "guides/cost-studies#start-a-study",
    "costing:new_study": "guides/cost-studies#start-a-study",
    "costing:run": "guides/cost-studies#read-the-result",
    "costing:copy": "guides/cost-studies#copy-and-compare",
    "costing:compare": "guides/cost-studies#copy-and-compare",
    "costing:analyses": "guides/cost-studies#run-a-further-analysis",
    "costing:methods": "guides/cost-studies#run-a-further-analysis",
    "costing:new_analysis": "guides/cost-studies#run-a-further-analysis",
    "costing:analysis": "guides/cost-studies#run-a-further-analysis",
    "administration:first_run": "guides/administrators#the-first-run",
    "administration:checklist": "guides/administrators#the-first-run",
    "administration:areas": "guides/administrators#areas",
    "administration:area": "guides/administrators#areas",
    "administration:add_area": "guides/administrators#areas",
    "administration:import_areas": "guides/administrators#areas",
    "administration:people": "guides/administrators#people",
    "administration:add_person": "guides/administrators#people",
    "administration:import_people": "guides/administrators#people",
    "administration:person": "guides/administrators#change-or-close-an-account",
    "administration:reset_link": "guides/administrators#let-someone-back-in",
    "administration:languages": "guides/administrators#languages",
    "administration:settings": "guides/administrators#settings",
    "core:audit": "guides/administrators#search-the-audit-trail",
    "mortality:public_release": "reference/releases",
    "core:new_token": "reference/api",
    "core:api_docs": "reference/api",
}
# Pages that interviewers share with supervisors, and the guide for someone who does not supervise.
INTERVIEWERS_GUIDES = {
    "va_field:reports": "guides/interviewers#read-and-correct-your-reports",
    "va_field:report": "guides/interviewers#read-and-correct-your-reports",
    "va_field:report_version": "guides/interviewers#read-and-correct-your-reports",
    "va_field:collect": "reference/odk-collect#connecting-a-device",
    "va_field:collect_code": "reference/odk-collect#connecting-a-device",
}


def guide_link(request: HttpRequest) -> dict[str, str]:
    """The header's link. An error page, which may have no route, gets the manual's contents."""
    route = request.resolver_match
    if route and route.namespace == "manual":
        return {}
    page = route.view_name if route else ""
    guide = GUIDES.get(page, HOME)
    if page in INTERVIEWERS_GUIDES and not _supervises(request):
        guide = INTERVIEWERS_GUIDES[page]
    name, _, anchor = guide.partition("#")
    return {"guide_url": url_of(name, anchor)}


def _supervises(request: HttpRequest) -> bool:
    return request.user.is_authenticated and request.user.can(Permission.SUPERVISE_FIELDWORK)
