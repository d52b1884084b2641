from django import forms
from django.forms.renderers import DjangoTemplates
from pytest_django.asserts import assertHTMLEqual


def test_a_menu_is_drawn_as_django_draws_it():
    widget = forms.Select(choices=[("", "Any"), ('"><b>', "<i>&"), ("A<b>", [(1000, "One")])])
    ours = widget.render("area", 1000, {"id": "x"})
    assertHTMLEqual(ours, widget.render("area", 1000, {"id": "x"}, DjangoTemplates()))
    assert "&lt;i&gt;" in ours
