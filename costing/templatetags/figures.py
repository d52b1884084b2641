from django import template

from costing.figures import as_derived, as_given, count, figure, percent

register = template.Library()
for formatter in (as_derived, as_given, count, figure, percent):
    register.filter(formatter.__name__, formatter)
