"""Cases, reviews, physicians and practice cases, as the database holds them."""

from coding.models.cases import STAGE_CHOICES, Case, Decision, Hold, Reopening
from coding.models.physicians import Physician
from coding.models.practice import PracticeAnswer, PracticeCase
from coding.models.reviews import Certainty, Message, NarrativeQuality, Review, ReviewState

__all__ = [
    "STAGE_CHOICES",
    "Case",
    "Certainty",
    "Decision",
    "Hold",
    "Message",
    "NarrativeQuality",
    "Physician",
    "PracticeAnswer",
    "PracticeCase",
    "Reopening",
    "Review",
    "ReviewState",
]
