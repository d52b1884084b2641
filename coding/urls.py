from django.urls import path

from coding.coordination import api as coordination_api
from coding.coordination import views as coordination_views
from coding.portal import api as portal_api
from coding.portal import views as portal_views
from coding.quality import api as quality_api
from coding.quality import views as quality_views
from coding.training import api as training_api
from coding.training import views as training_views

app_name = "coding"
urlpatterns = [
    # The physician's portal
    path("", portal_views.worklist, name="worklist"),
    path("next/", portal_views.take_next, name="take_next"),
    path("icd10/", portal_views.icd10, name="icd10"),
    path("reviews/<uuid:review_id>/", portal_views.review, name="review"),
    path("reviews/<uuid:review_id>/discussion/", portal_views.discussion, name="discussion"),
    path("reviews/<uuid:review_id>/messages/", portal_views.message, name="message"),
    path("reviews/<uuid:review_id>/hand-back/", portal_views.hand_back, name="hand_back"),
    path("reviews/<uuid:review_id>/draft/", portal_views.draft, name="draft"),
    path("reviews/<uuid:review_id>/cannot-code/", portal_views.cannot_code, name="cannot_code"),
    path("reviews/<uuid:review_id>/media/<slug:sha256>/", portal_views.media),
    path("availability/", portal_views.availability, name="availability"),
    # Coordination
    path("coordination/", coordination_views.overview, name="overview"),
    path("coordination/agreement/", coordination_views.agreement, name="agreement"),
    path("coordination/work/", coordination_views.work, name="completed_work"),
    path(
        "coordination/work/csv/",
        coordination_views.work,
        {"as_csv": True},
        name="completed_work_csv",
    ),
    path("coordination/cases/", coordination_views.cases, name="cases"),
    path("coordination/cases/<uuid:case_id>/", coordination_views.case, name="case"),
    path("coordination/cases/<uuid:case_id>/media/<slug:sha256>/", coordination_views.media),
    path(
        "coordination/cases/<uuid:case_id>/language/",
        coordination_views.language,
        name="case_language",
    ),
    path("coordination/physicians/", coordination_views.physicians, name="physicians"),
    path(
        "coordination/physicians/<int:physician_id>/",
        coordination_views.physician,
        name="physician",
    ),
    path(
        "coordination/physicians/<int:physician_id>/take-back/",
        coordination_views.take_back,
        name="take_back",
    ),
    path("changes/", coordination_views.changes, name="changes"),
    path("changes/<uuid:case_id>/", coordination_views.change, name="change"),
    path("changes/<uuid:case_id>/media/<slug:sha256>/", coordination_views.change_media),
    # The quality of field work
    path("field-quality/", quality_views.interviewers, name="field_quality"),
    path("field-quality/pairs/", quality_views.pairs, name="pairs"),
    path("field-quality/pairs/<uuid:death_id>/", quality_views.pair, name="pair"),
    path("field-quality/copies/", quality_views.copies, name="copies"),
    # Physicians' ratings of narratives
    path("feedback/", quality_views.feedback, name="feedback"),
    path("ratings/", quality_views.rated_interviewers, name="ratings"),
    path("ratings/<int:interviewer_id>/", quality_views.interviewer, name="interviewer_ratings"),
    # Training
    path("practice/", training_views.practice, name="practice"),
    path("practice/<uuid:case_id>/", training_views.exercise, name="exercise"),
    path("training/", training_views.cases, name="training"),
    path("training/results/", training_views.scores, name="training_results"),
    path("training/new/", training_views.edit, name="new_practice_case"),
    path("training/<uuid:case_id>/", training_views.edit, name="practice_case"),
    path("training/<uuid:case_id>/retirement/", training_views.retire, name="retire_practice_case"),
]

api_urlpatterns = [
    # The physician's portal
    path("reviews/", portal_api.Reviews.as_view()),
    path("reviews/next/", portal_api.NextReview.as_view()),
    path("reviews/<uuid:review_id>/", portal_api.OneReview.as_view()),
    path("reviews/<uuid:review_id>/submit/", portal_api.Submit.as_view()),
    path("reviews/<uuid:review_id>/hand-back/", portal_api.HandBack.as_view()),
    path("reviews/<uuid:review_id>/messages/", portal_api.Messages.as_view()),
    path("reviews/<uuid:review_id>/draft/", portal_api.Draft.as_view()),
    path("reviews/<uuid:review_id>/cannot-code/", portal_api.CannotCode.as_view()),
    path("reviews/<uuid:review_id>/media/<slug:sha256>/", portal_api.Media.as_view()),
    path("availability/", portal_api.Availability.as_view()),
    path("icd10/", portal_api.Icd10.as_view()),
    # Coordination
    path("coordination/backlog/", coordination_api.Backlog.as_view()),
    path("coordination/agreement/", coordination_api.Agreement.as_view()),
    path("coordination/work/", coordination_api.CompletedWork.as_view()),
    path("coordination/cases/", coordination_api.Cases.as_view()),
    path("coordination/cases/<uuid:case_id>/", coordination_api.OneCase.as_view()),
    path(
        "coordination/cases/<uuid:case_id>/media/<slug:sha256>/", coordination_api.Media.as_view()
    ),
    path("coordination/cases/<uuid:case_id>/reopen/", coordination_api.Reopen.as_view()),
    path("coordination/cases/<uuid:case_id>/language/", coordination_api.Language.as_view()),
    path("coordination/physicians/", coordination_api.Physicians.as_view()),
    path("coordination/physicians/<int:physician_id>/", coordination_api.OnePhysician.as_view()),
    path("coordination/physicians/<int:physician_id>/held/", coordination_api.HeldWork.as_view()),
    path("coordination/reviews/<uuid:review_id>/take-back/", coordination_api.TakeBack.as_view()),
    path("changed-cases/", coordination_api.ChangedCases.as_view()),
    path("changed-cases/<uuid:case_id>/", coordination_api.ChangedCase.as_view()),
    # The quality of field work
    path("field-quality/interviewers/", quality_api.Interviewers.as_view()),
    path("field-quality/pairs/", quality_api.Pairs.as_view()),
    path("field-quality/pairs/<uuid:death_id>/", quality_api.OnePair.as_view()),
    path("field-quality/copies/", quality_api.Copies.as_view()),
    # Physicians' ratings of narratives
    path("feedback/", quality_api.Feedback.as_view()),
    path("feedback/tally/", quality_api.FeedbackTally.as_view()),
    path("ratings/", quality_api.RatedInterviewers.as_view()),
    path("ratings/<int:interviewer_id>/narratives/", quality_api.OneInterviewer.as_view()),
    # Training
    path("practice/cases/", training_api.Exercises.as_view()),
    path("practice/cases/<uuid:case_id>/", training_api.OneExercise.as_view()),
    path("practice/cases/<uuid:case_id>/answer/", training_api.Attempt.as_view()),
    path("practice/answers/", training_api.OwnAnswers.as_view()),
    path("practice/score/", training_api.OwnScore.as_view()),
    path("training/cases/", training_api.Cases.as_view()),
    path("training/cases/<uuid:case_id>/", training_api.OneCase.as_view()),
    path("training/cases/<uuid:case_id>/retirement/", training_api.Retirement.as_view()),
    path("training/cases/<uuid:case_id>/answers/", training_api.CaseAnswers.as_view()),
    path("training/results/", training_api.Results.as_view()),
]
