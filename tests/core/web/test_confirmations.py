import re

from django.contrib.auth.models import AnonymousUser

from core.web.confirmations import confirmation


def asked(rf, data):
    request = rf.post("/forms/1/remove/", data)
    request.user = AnonymousUser()
    return confirmation(
        request, question="Remove <b>?", consequences=["It goes."], button="Remove", back="/forms/"
    )


def test_the_question_carries_the_forms_fields_on_as_text(rf, db):
    page = asked(rf, {"ask": "", "role": ["a", '"b"']}).text
    assert "<h1>Remove &lt;b&gt;?</h1>" in page
    fields = re.findall(r'type="hidden" name="(role|ask)" value="(.*?)"', page)
    assert fields == [("role", "a"), ("role", "&quot;b&quot;")]


def test_the_answer_is_not_asked_again(rf):
    assert asked(rf, {"role": "a"}) is None
